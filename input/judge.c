// SPDX-License-Identifier: GPL-2.0
/*
 * What input says about a device, and when to read it. Pure: an event and the
 * time go in, and a verdict comes out.
 *
 * Only two verdicts can end in a RESET: HIDI2C_CAUSE_RELAPSE and _HANG. All else
 * earns a read, a replay, or another way of reading, and is harmless when wrong.
 */

#include <linux/errno.h>
#include <linux/minmax.h>

#include "input/judge.h"

#define POLL_FAST_MS	3
#define POLL_REST_MS	20
#define REST_MS		250	/* without a report, before the poll slows */
#define UNPROVEN_MS	1000
#define MAX_EQUAL	32	/* more equal reports than a device would queue */
#define MAX_BACKLOG	64	/* and more of any kind */

#define BACK_TO_BACK_MS	2	/* from one read to the next */
#define LOOK_MS		40	/* of silence; hid-multitouch lifts the finger at 100 */
#define DELIVERY_MS	10	/* by when an asserted line has interrupted */
#define ANSWER_MS	5000	/* that the protocol allows for RESET */

#define STORM_MS	100
#define STORM_READS	8	/* the fewest that make one, and all that a trial allows */
#define TRIAL_MS	20	/* without an interrupt, and the line has passed */
#define RETRY_MS	2000
#define WAKING_MS	250	/* a storm that begins later is not from waking */

#define HANG_TOUCH_MS	5000
#define HANG_MS		30000	/* a chip that is being flashed refuses reads too */
#define ALARM_AGAIN_MS	1000
#define STALE_MS	3000	/* without a read, and earlier failures prove nothing */

#define MOUSE_QUIET_MS	100
#define TOUCH_BACK_MS	50	/* after a replay that was needed */

static bool within(ktime_t now, ktime_t then, unsigned int ms)
{
	return then && ktime_before(now, ktime_add_ms(then, ms));
}

static bool polling(const struct hidi2c_judge *j, const struct hidi2c_event *e)
{
	if (e->blind)
		return true;
	return e->heal && (j->source >= HIDI2C_SOURCE_DEAD || j->line.found_at || j->bus.draining);
}

enum hidi2c_source hidi2c_judge_source(const struct hidi2c_judge *j)
{
	enum hidi2c_source source = READ_ONCE(j->source);

	return READ_ONCE(j->bus.named) ? max(source, HIDI2C_SOURCE_BUS) : source;
}

/* Whether an interrupt, if one comes, means that the device has something to say. */
bool hidi2c_judge_sound(const struct hidi2c_judge *j, ktime_t now)
{
	return j->source != HIDI2C_SOURCE_STUCK && !within(now, j->storm.trial, TRIAL_MS) &&
	       !(j->storm.barren >= STORM_READS && within(now, j->last_irq, TRIAL_MS));
}

/* Whether the last poll may have left reports in the device. */
bool hidi2c_judge_backlog(const struct hidi2c_judge *j)
{
	return j->next_poll == j->last_read;
}

/* Whether it keeps asking for reads that fail, since mid-stroke. No idle device does. */
bool hidi2c_judge_hung(const struct hidi2c_judge *j)
{
	return j->bus.since && j->bus.in_stroke && j->source == HIDI2C_SOURCE_STUCK;
}

/*
 * With nothing queued, some devices give their last report again; but a steady
 * mouse sends equal reports too. So a copy that the device did not ask us to
 * read is held back, and is real if the device says "nothing" in another way.
 */
static void sift(struct hidi2c_judge *j, const struct hidi2c_event *e, struct hidi2c_verdict *v)
{
	bool close = within(e->began, j->last_read, BACK_TO_BACK_MS);
	bool empties = j->sift.idle == HIDI2C_IDLE_EMPTY;
	bool asked = e->what == HIDI2C_EV_INTERRUPT;

	if (empties)
		asked |= !!j->line.asserted_at;	/* by its level, though no interrupt came */
	else if (close && j->polled && j->had_report)
		asked = false;	/* a poll may just have taken what this interrupt was for */

	if (!close && !polling(j, e))
		j->sift.held = 0;

	switch (e->frame) {
	case HIDI2C_FRAME_REPORT:
		v->deliver = asked || !e->same;
		if (v->deliver) {
			v->release = empties ? j->sift.held : 0;
			j->sift.held = 0;
		} else if (j->sift.idle != HIDI2C_IDLE_REPEATS && ++j->sift.held == MAX_EQUAL) {
			j->sift.idle = HIDI2C_IDLE_REPEATS;
			j->sift.held = 0;
		}
		return;
	case HIDI2C_FRAME_ZERO:
	case HIDI2C_FRAME_ONES:
		/* Long after a report, it may be a device that has reset itself. */
		if (close && (j->had_report || j->sift.held))
			j->sift.idle = HIDI2C_IDLE_EMPTY;
		break;
	case HIDI2C_FRAME_BARE:
	case HIDI2C_FRAME_BAD:
		break;
	default:
		/* A failure says "nothing" only where the line asks for a read of nothing. */
		if (j->source != HIDI2C_SOURCE_STUCK && !(close && e->what == HIDI2C_EV_INTERRUPT))
			return;
	}
	v->release = j->sift.held;
	j->sift.held = 0;
}

/* A mouse report from a pad in touchpad mode: it lost the mode, or has a pointing stick. */
static void watch_mode(struct hidi2c_judge *j, const struct hidi2c_event *e,
		       struct hidi2c_verdict *v)
{
	ktime_t quiet_from = max3(j->mode.last_touch, j->mode.replay_at, e->mode_at);

	if (e->kind == HIDI2C_KIND_TOUCH) {
		j->mode.last_touch = e->now;
		if (within(e->now, j->mode.replay_at, TOUCH_BACK_MS))
			j->mode.futile = 0;
	} else if (e->kind == HIDI2C_KIND_MOUSE && e->mode_at && e->on &&
		   j->mode.futile < HIDI2C_MAX_MISSES &&
		   !within(e->now, quiet_from, MOUSE_QUIET_MS)) {
		j->mode.futile++;
		j->mode.replay_at = e->now;
		v->evidence |= BIT(HIDI2C_CAUSE_MOUSE_MODE);
	}
}

/* A length of 0 is the answer to RESET, and also what many devices say for "nothing". */
static void watch_reset(struct hidi2c_judge *j, const struct hidi2c_event *e,
			struct hidi2c_verdict *v)
{
	if (e->frame != HIDI2C_FRAME_ZERO && e->frame != HIDI2C_FRAME_BARE)
		return;

	if (j->reset.awaited) {
		/* An interrupt from before RESET was out reads the same, as does a stuck line. */
		j->reset.awaited = false;
		j->reset.answered = e->began >= j->reset.at && hidi2c_judge_sound(j, e->began);
	} else if (within(e->began, j->last_read, BACK_TO_BACK_MS)) {
		/* The device is slow to release its line. */
	} else if (!j->reset.answered && within(e->began, j->reset.at, ANSWER_MS)) {
		j->reset.answered = true;
		v->evidence |= BIT(HIDI2C_CAUSE_LATE_ANSWER);
	} else if (e->frame == HIDI2C_FRAME_ZERO && e->on && hidi2c_judge_sound(j, e->began)) {
		v->evidence |= BIT(HIDI2C_CAUSE_SELF_RESET);
	}
}

static void watch_storm(struct hidi2c_judge *j, const struct hidi2c_event *e,
			struct hidi2c_verdict *v)
{
	bool trial = within(e->began, j->storm.trial, TRIAL_MS);

	j->storm.trial = trial ? e->now : 0;
	if (!trial && (e->frame == HIDI2C_FRAME_REPORT ||
		       !within(e->began, j->last_irq, BACK_TO_BACK_MS)))
		j->storm.barren = 0;
	if (e->frame == HIDI2C_FRAME_REPORT || j->source == HIDI2C_SOURCE_STUCK ||
	    (e->frame < 0 && !e->heal))
		return;
	if (!j->storm.barren++)
		j->storm.since = e->began;

	/* One time-out has held the bus for longer than any storm may. */
	if (e->frame != -ETIMEDOUT && (j->storm.barren < STORM_READS ||
				       (!trial && within(e->now, j->storm.since, STORM_MS))))
		return;

	j->source = HIDI2C_SOURCE_STUCK;
	j->storm.retry_at = ktime_add_ms(e->now, RETRY_MS);
	if (trial || e->frame < 0)
		return;
	v->evidence |= BIT(HIDI2C_CAUSE_STORM);
	if (j->storm.fresh && within(j->storm.since, j->storm.started_at, WAKING_MS))
		v->evidence |= BIT(HIDI2C_CAUSE_RELAPSE);
	j->storm.fresh = false;
}

static void begin_trial(struct hidi2c_judge *j, ktime_t now)
{
	j->source = HIDI2C_SOURCE_IRQ;
	j->storm.barren = 0;
	j->storm.trial = now;
	j->line.look = true;
}

static void watch_bus(struct hidi2c_judge *j, const struct hidi2c_event *e,
		      struct hidi2c_verdict *v)
{
	bool asked = e->what == HIDI2C_EV_INTERRUPT;

	if (e->frame >= 0) {
		if (j->bus.since)
			j->storm.retry_at = e->now;
		j->bus.since = 0;
		j->bus.named = false;
		/* What queued up meanwhile gives no new edge. */
		j->bus.draining &= j->backlog && j->backlog < MAX_BACKLOG;
		return;
	}

	/* Nothing suggested that this read would find anything. */
	if (!asked && j->source == HIDI2C_SOURCE_UNPROVEN && !polling(j, e) && !j->line.for_touch)
		return;

	if (!j->bus.since || !within(e->began, j->last_read, STALE_MS)) {
		j->bus.since = e->now;
		j->bus.alarm_at = ktime_add_ms(e->now, e->contact ? HANG_TOUCH_MS : HANG_MS);
		j->bus.in_stroke = e->contact && asked && hidi2c_judge_sound(j, e->began);
	}
	j->bus.draining = true;

	if (!j->bus.named && (e->frame == -ETIMEDOUT || !within(e->now, j->bus.since, STORM_MS) ||
			      j->storm.barren >= STORM_READS)) {
		j->bus.named = true;
		v->evidence |= BIT(HIDI2C_CAUSE_BUS);
	}
	if (e->now >= j->bus.alarm_at) {
		j->bus.alarm_at = ktime_add_ms(e->now, ALARM_AGAIN_MS);
		v->evidence |= BIT(HIDI2C_CAUSE_HANG);
	}
}

static void note_level(struct hidi2c_judge *j, const struct hidi2c_event *e)
{
	j->line.seen_asserted |= e->level_before == HIDI2C_LEVEL_ASSERTED;
	j->line.seen_idle |= e->level == HIDI2C_LEVEL_IDLE;
}

static bool level_trusted(const struct hidi2c_judge *j)
{
	return j->line.seen_asserted && j->line.seen_idle &&
	       j->line.level_misses < HIDI2C_MAX_MISSES;
}

static void condemn_line(struct hidi2c_judge *j, struct hidi2c_verdict *v)
{
	if (j->source < HIDI2C_SOURCE_DEAD)
		v->evidence |= BIT(HIDI2C_CAUSE_LOST_IRQ);
	j->source = j->line.found_asserted ? HIDI2C_SOURCE_UNDELIVERED : HIDI2C_SOURCE_DEAD;
	j->line.found_at = 0;
	j->line.touch_misses = 0;
}

/* A poll that finds input speaks against the line, and one that does not against its hint. */
static void watch_line(struct hidi2c_judge *j, const struct hidi2c_event *e,
		       struct hidi2c_verdict *v)
{
	bool asserted = e->level_before == HIDI2C_LEVEL_ASSERTED;
	bool by_level = j->line.asserted_at || j->source == HIDI2C_SOURCE_UNDELIVERED;

	if (e->frame < 0 || e->blind || j->bus.draining || j->source == HIDI2C_SOURCE_STUCK)
		return;

	if (!v->deliver && !(asserted && e->level == HIDI2C_LEVEL_IDLE)) {
		j->line.touch_misses += j->line.for_touch;
		j->line.level_misses += by_level && asserted && !j->sift.held;
		if (j->source == HIDI2C_SOURCE_UNDELIVERED && !level_trusted(j))
			j->source = HIDI2C_SOURCE_DEAD;
		return;
	}

	if (by_level && asserted)
		j->line.level_misses = 0;
	if (j->line.found_at || j->source == HIDI2C_SOURCE_DEAD)
		return;
	j->line.found_asserted = asserted;
	/* Unless it has had its time already, the interrupt may be on its way. */
	if (by_level)
		condemn_line(j, v);
	else
		j->line.found_at = e->now;
}

static void interrupted(struct hidi2c_judge *j, const struct hidi2c_event *e,
			struct hidi2c_verdict *v)
{
	/* Setting a dead interrupt up again may raise one, which proves nothing. */
	bool for_input = e->frame == HIDI2C_FRAME_REPORT || j->reset.awaited ||
			 (j->had_report && within(e->began, j->last_read, BACK_TO_BACK_MS));

	if (j->source == HIDI2C_SOURCE_UNPROVEN || (j->source != HIDI2C_SOURCE_STUCK && for_input))
		j->source = HIDI2C_SOURCE_IRQ;
	j->line.found_at = 0;
	j->line.look = true;

	watch_reset(j, e, v);
	watch_storm(j, e, v);
	j->last_irq = e->now;
}

static void schedule_poll(struct hidi2c_judge *j, ktime_t now)
{
	j->next_poll = ktime_add_ms(now, within(now, j->last_report, REST_MS) ? POLL_FAST_MS :
										POLL_REST_MS);
}

static void judge_read(struct hidi2c_judge *j, struct hidi2c_event e, struct hidi2c_verdict *v)
{
	bool polled = e.what == HIDI2C_EV_POLL;
	bool more;

	if (polled && e.frame > HIDI2C_FRAME_REPORT)
		j->bus.refuses = false;
	if (e.frame < 0 && e.frame != -ETIMEDOUT) {
		j->bus.refuses |= j->bus.vouched;
		if (j->bus.refuses)
			e.frame = HIDI2C_FRAME_ONES;
	}
	j->bus.vouched = false;

	/* What comes before the answer to RESET is discarded. */
	if (!j->reset.awaited)
		sift(j, &e, v);
	if (v->deliver) {
		j->last_report = e.now;
		j->storm.fresh = false;
		j->line.look = true;
		watch_mode(j, &e, v);
	}

	/* A device may make up a new report for every read. */
	more = e.frame == HIDI2C_FRAME_REPORT && (v->deliver || j->sift.held);
	j->backlog = polled && more ? min(j->backlog + 1, MAX_BACKLOG) : 0;

	if (polled)
		watch_line(j, &e, v);
	else
		interrupted(j, &e, v);
	watch_bus(j, &e, v);

	schedule_poll(j, e.now);
	if (more && j->backlog < MAX_BACKLOG)
		j->next_poll = e.now;
	else if (polled && e.frame >= 0 && j->source == HIDI2C_SOURCE_STUCK &&
		 e.now >= j->storm.retry_at)
		begin_trial(j, e.now);

	j->line.asserted_at = 0;
	j->line.for_touch = false;
	j->last_read = e.now;
	j->had_report = v->deliver;
	j->polled = polled;
}

static ktime_t look_at(const struct hidi2c_judge *j)
{
	return ktime_add_ms(max3(j->last_irq, j->last_report, j->storm.trial), LOOK_MS);
}

/* Return: whether to read. */
static bool tick(struct hidi2c_judge *j, const struct hidi2c_event *e, struct hidi2c_verdict *v)
{
	bool by_level = j->source == HIDI2C_SOURCE_UNDELIVERED && !e->blind && !j->bus.draining;
	bool look = j->line.look && e->now >= look_at(j);

	if (look)
		j->line.look = false;
	if (!e->on || !e->open)
		return false;

	if (j->line.found_at && !within(e->now, j->line.found_at, DELIVERY_MS))
		condemn_line(j, v);

	if (polling(j, e)) {
		if (e->now >= j->next_poll) {
			if (!by_level || e->level != HIDI2C_LEVEL_IDLE || j->sift.held)
				return true;
			schedule_poll(j, e->now);
		}
		if (!by_level)
			return false;
	} else if (!e->heal) {
		return false;
	} else if (e->level == HIDI2C_LEVEL_ASSERTED && level_trusted(j)) {
		j->line.asserted_at = j->line.asserted_at ?: e->now;
		return !within(e->now, j->line.asserted_at, DELIVERY_MS);
	}
	j->line.asserted_at = 0;

	j->line.for_touch = look && e->contact && j->line.touch_misses < HIDI2C_MAX_MISSES;
	return j->line.for_touch ||
	       (j->source == HIDI2C_SOURCE_UNPROVEN && !within(e->now, j->last_read, UNPROVEN_MS));
}

static ktime_t due(const struct hidi2c_judge *j, const struct hidi2c_event *e)
{
	ktime_t look = j->line.look ? look_at(j) : KTIME_MAX;

	if (!e->on)
		return KTIME_MAX;
	if (e->open && polling(j, e))
		return min(j->next_poll, look);
	if (!e->open || !e->heal)
		return look;
	if (j->line.asserted_at)
		return ktime_add_ms(j->line.asserted_at, DELIVERY_MS);
	if (j->source == HIDI2C_SOURCE_UNPROVEN)
		return min(ktime_add_ms(j->last_read, UNPROVEN_MS), look);
	return look;
}

static void before_sleep(struct hidi2c_judge *j, ktime_t now)
{
	j->storm.fresh = hidi2c_judge_sound(j, now);
	if (!j->storm.fresh)
		j->source = HIDI2C_SOURCE_STUCK;
	j->line.level_misses = 0;
	j->line.touch_misses = 0;
	j->mode.futile = 0;
}

static void started(struct hidi2c_judge *j, ktime_t now)
{
	j->storm.started_at = now;
	j->bus.since = 0;
	j->bus.named = false;
	j->line.asserted_at = 0;
	j->line.found_at = 0;
	if (j->source == HIDI2C_SOURCE_STUCK)
		begin_trial(j, now);
}

struct hidi2c_verdict hidi2c_judge(struct hidi2c_judge *j, const struct hidi2c_event *e)
{
	struct hidi2c_verdict v = {};

	note_level(j, e);
	switch (e->what) {
	case HIDI2C_EV_TICK:
		v.read = tick(j, e, &v);
		break;
	case HIDI2C_EV_INTERRUPT:
	case HIDI2C_EV_POLL:
		judge_read(j, *e, &v);
		break;
	case HIDI2C_EV_START:
		started(j, e->now);
		break;
	case HIDI2C_EV_CHANGE:
		break;
	case HIDI2C_EV_RESET:
		j->reset = (typeof(j->reset)){ .at = e->now, .awaited = true };
		j->sift.held = 0;
		j->had_report = false;
		j->storm.fresh = false;
		break;
	case HIDI2C_EV_NO_SENTINEL:
		if (j->source == HIDI2C_SOURCE_IRQ && j->last_irq < j->reset.at)
			j->source = HIDI2C_SOURCE_UNPROVEN;
		fallthrough;
	case HIDI2C_EV_RESET_OVER:
		j->reset.awaited = false;
		break;
	case HIDI2C_EV_ALIVE:
		j->bus.vouched = !!j->bus.since;
		break;
	case HIDI2C_EV_SLEEP:
		before_sleep(j, e->now);
		break;
	}

	if (!e->heal)
		v.evidence = 0;
	v.due = due(j, e);
	return v;
}
