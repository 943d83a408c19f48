// SPDX-License-Identifier: GPL-2.0
/*
 * When to read a report: on the interrupt, or by polling while there is
 * evidence against the interrupt. Three contexts, all under input.lock:
 *
 * - The interrupt reads one frame. It ends any polling that waited for it, and
 *   masks itself if it keeps bringing nothing.
 * - The poll work reads while the source is not the interrupt. Otherwise it
 *   runs once after a burst, to judge what the burst left behind.
 * - The watch looks at the line's level now and then. It costs no transfer and,
 *   being deferrable, wakes no CPU.
 */

#include <linux/delay.h>
#include <linux/gpio/consumer.h>
#include <linux/interrupt.h>
#include <linux/irq.h>

#include "i2c-hid.h"

#define POLL_FAST_US	3000
#define POLL_REST_US	20000
#define POLL_SLACK_US	200
#define POLL_TIMEOUT_MS	1500	/* the pause after the controller timed out */
#define REST_MS		250	/* without a report, before the poll slows */
#define FOLLOW_UP_MS	20
#define WATCH_MS	200
#define DELIVERY_US	10000	/* by when an asserted line has interrupted */
#define TRAIL_US	2000	/* sooner after a frame than a device can reset */
#define MAX_RESETS	2	/* more zeros than this before the follow-up are a flood */

/* A storm is this many interrupts in a row that bring nothing, ... */
#define STORM_COUNT	256
/* ... or fewer that go on for this long, ... */
#define SLOW_STORM_COUNT 16
#define SLOW_STORM_MS	1500
/* ... or fewer still on a line that was stuck a moment ago. */
#define RELAPSE_COUNT	8
#define SUSPECT_MS	2000
#define RETRY_MS	2000

enum hidi2c_source hidi2c_input_source(const struct hidi2c *ih)
{
	if (hidi2c_quirk(ih, HIDI2C_QUIRK_POLL))
		return HIDI2C_SOURCE_QUIRK;
	return READ_ONCE(ih->input.source);
}

static bool suspect(const struct hidi2c_input *in)
{
	return ktime_before(ktime_get(), READ_ONCE(in->suspect_until));
}

/* Whether an interrupt, if one comes, means that the device has something to say. */
bool hidi2c_input_trusted(const struct hidi2c *ih)
{
	return ih->input.irq && hidi2c_input_source(ih) < HIDI2C_SOURCE_STUCK &&
	       !suspect(&ih->input);
}

static bool level_known(const struct hidi2c_input *in)
{
	return in->seen_asserted && in->seen_idle;
}

static bool asserted(const struct hidi2c_input *in)
{
	return in->line && gpiod_get_value(in->line) > 0;
}

static void poll_in(struct hidi2c_input *in, unsigned int ms)
{
	if (in->mode == HIDI2C_INPUT_ON)
		mod_delayed_work(system_unbound_wq, &in->poll, msecs_to_jiffies(ms));
}

/* Makes the interrupt's mask and the poll agree with the mode and the source. */
static void switch_to(struct hidi2c *ih, enum hidi2c_source source)
{
	struct hidi2c_input *in = &ih->input;
	bool unmask;

	WRITE_ONCE(in->source, source);
	in->unannounced = 0;
	unmask = in->mode != HIDI2C_INPUT_OFF && hidi2c_input_source(ih) < HIDI2C_SOURCE_STUCK;
	if (unmask && !in->unmasked)
		enable_irq(in->irq);
	else if (!unmask && in->unmasked)
		disable_irq_nosync(in->irq);
	in->unmasked = unmask;
	poll_in(in, 0);
}

static void retry_stuck_line(struct hidi2c *ih)
{
	struct hidi2c_input *in = &ih->input;

	in->barren = 0;
	WRITE_ONCE(in->suspect_until, hidi2c_in_ms(SUSPECT_MS));
	/* A line that is still asserted gives no new edge. */
	switch_to(ih, in->edge ? HIDI2C_SOURCE_UNPROVEN : HIDI2C_SOURCE_IRQ);
}

/* A pause this long ends a run of barren interrupts. Some kinds are fine in plenty. */
static s64 quiet_ms(int frame)
{
	switch (frame) {
	case HIDI2C_FRAME_BARE:
		return 2;
	case HIDI2C_FRAME_ZERO:
	case HIDI2C_FRAME_ONES:
		return 25;
	default:
		return 250;
	}
}

static bool storm(struct hidi2c_input *in, int frame, ktime_t asked)
{
	/* Waiting for more would hog the bus, or wait for an edge that never comes. */
	if (frame == -ETIMEDOUT || (frame < 0 && in->edge))
		return true;

	/* Reports may hide a storm for as long as a stroke lasts. */
	if (suspect(in))
		WRITE_ONCE(in->suspect_until, hidi2c_in_ms(SUSPECT_MS));

	if (ktime_ms_delta(asked, in->last_irq) >= quiet_ms(frame))
		in->barren = 0;
	if (!in->barren++)
		in->barren_since = asked;

	return in->barren >= (suspect(in) ? RELAPSE_COUNT : STORM_COUNT) ||
	       (in->barren >= SLOW_STORM_COUNT &&
		ktime_ms_delta(asked, in->barren_since) >= SLOW_STORM_MS);
}

/* A length of 0 that no RESET asked for: the device may have reset itself. */
static void unasked_zero(struct hidi2c_input *in, ktime_t asked, bool was_polling)
{
	s64 after_report = ktime_us_delta(asked, in->last_report);

	/* The poll took the report that this interrupt was for. */
	if (was_polling && after_report < POLL_FAST_US)
		return;

	/* Some devices are slow to release the line. After a report, believe them once. */
	if (ktime_us_delta(asked, in->answered_at) < TRAIL_US) {
		in->trails = true;
		return;
	}
	if (after_report < TRAIL_US) {
		if (in->trails && !in->zeros)
			return;
		in->trails = true;
	}

	if (!in->zeros++) {
		in->zeros_since = asked;
		poll_in(in, FOLLOW_UP_MS);
	}
}

static irqreturn_t hidi2c_irq(int irq, void *data)
{
	struct hidi2c *ih = data;
	struct hidi2c_input *in = &ih->input;
	ktime_t asked = ktime_get();
	bool was_polling;
	int frame;

	hidi2c_count(ih, HIDI2C_COUNT_INTERRUPTS);
	guard(mutex)(&in->lock);

	was_polling = in->source != HIDI2C_SOURCE_IRQ;
	if (was_polling && in->source != HIDI2C_SOURCE_STUCK)
		switch_to(ih, HIDI2C_SOURCE_IRQ);
	if (!in->seen_asserted)
		in->seen_asserted = asserted(in);

	frame = hidi2c_report_fetch(ih, true);
	if (in->resetting) {
		/* What comes before the sentinel is discarded. */
		if ((frame == HIDI2C_FRAME_ZERO || frame == HIDI2C_FRAME_BARE) &&
		    !ktime_before(asked, in->reset_at)) {
			in->answered_at = ktime_get();
			in->crossed = ktime_before(asked, in->sent_at);
			WRITE_ONCE(in->resetting, false);
			wake_up_all(&ih->wait);
		}
	} else if (was_polling && frame == HIDI2C_FRAME_REPORT &&
		   ktime_us_delta(asked, in->last_report) < POLL_FAST_US) {
		hidi2c_report_sift(ih, frame);
		in->equal = 0;
	} else if (frame == HIDI2C_FRAME_REPORT) {
		hidi2c_report_deliver(ih);
	} else if (frame == HIDI2C_FRAME_ZERO) {
		unasked_zero(in, asked, was_polling);
	}

	if (frame == HIDI2C_FRAME_REPORT) {
		in->barren = 0;
	} else if (storm(in, frame, asked)) {
		hidi2c_report_fault(ih, suspect(in) ? HIDI2C_CAUSE_RELAPSE : HIDI2C_CAUSE_STORM);
		in->zeros = 0;
		in->retry_at = hidi2c_in_ms(RETRY_MS);
		switch_to(ih, HIDI2C_SOURCE_STUCK);
	}

	if (in->line && !in->seen_idle)
		in->seen_idle = !asserted(in);
	/* The device is in use, so a timer that wakes the CPU is in order. */
	if (in->seen_asserted && in->mode == HIDI2C_INPUT_ON)
		queue_delayed_work(system_unbound_wq, &in->poll, msecs_to_jiffies(FOLLOW_UP_MS));
	in->last_irq = ktime_get();
	return IRQ_HANDLED;
}

/* Whether the line stays asserted, and no interrupt comes of it. Sleeps, so no lock. */
static bool undelivered(struct hidi2c *ih)
{
	struct hidi2c_input *in = &ih->input;
	unsigned int interrupts = hidi2c_counted(ih, HIDI2C_COUNT_INTERRUPTS);

	if (!level_known(in) || !asserted(in))
		return false;
	fsleep(DELIVERY_US);
	return asserted(in) && synchronize_hardirq(in->irq) &&
	       interrupts == hidi2c_counted(ih, HIDI2C_COUNT_INTERRUPTS);
}

static void follow_up(struct hidi2c *ih)
{
	struct hidi2c_input *in = &ih->input;
	ktime_t began = ktime_get();
	bool lost = undelivered(ih) && !hidi2c_quirk(ih, HIDI2C_QUIRK_SINGLE_TRY);

	guard(mutex)(&in->lock);
	if (hidi2c_input_source(ih) != HIDI2C_SOURCE_IRQ)
		return;

	if (in->line && !asserted(in))
		in->seen_idle = true;

	if (in->zeros && ktime_ms_delta(began, in->zeros_since) >= FOLLOW_UP_MS) {
		if (in->zeros <= MAX_RESETS)
			hidi2c_report_fault(ih, HIDI2C_CAUSE_SELF_RESET);
		in->zeros = 0;
	}

	if (lost && ktime_before(in->last_irq, began)) {
		hidi2c_report_fault(ih, HIDI2C_CAUSE_LOST_IRQ);
		switch_to(ih, HIDI2C_SOURCE_UNDELIVERED);
	} else if (in->zeros ||
		   (level_known(in) && ktime_ms_delta(began, in->last_irq) < FOLLOW_UP_MS)) {
		poll_in(in, FOLLOW_UP_MS);
	}
}

/* Return: microseconds until the next poll, or a negative number for none. */
static long poll_once(struct hidi2c *ih)
{
	struct hidi2c_input *in = &ih->input;
	enum hidi2c_source source;
	int frame;

	guard(mutex)(&in->lock);
	source = hidi2c_input_source(ih);
	if (in->mode != HIDI2C_INPUT_ON || source == HIDI2C_SOURCE_IRQ)
		return -1;

	if (source == HIDI2C_SOURCE_STUCK && hidi2c_quirk(ih, HIDI2C_QUIRK_SINGLE_TRY))
		return -1;
	if (source == HIDI2C_SOURCE_STUCK && !in->equal && ktime_after(ktime_get(), in->retry_at)) {
		retry_stuck_line(ih);
		return -1;
	}

	if (source == HIDI2C_SOURCE_UNDELIVERED && !asserted(in)) {
		frame = HIDI2C_FRAME_ONES;
	} else {
		hidi2c_count(ih, HIDI2C_COUNT_POLLS);
		frame = hidi2c_report_fetch(ih, false);
	}

	/* The first may only have been read ahead of its interrupt. */
	if (source == HIDI2C_SOURCE_UNPROVEN && frame == HIDI2C_FRAME_REPORT && in->unannounced++) {
		hidi2c_report_fault(ih, HIDI2C_CAUSE_LOST_IRQ);
		WRITE_ONCE(in->source, HIDI2C_SOURCE_DEAD);
	}

	if (hidi2c_report_sift(ih, frame))
		return 0;
	if (frame == -ETIMEDOUT) {
		poll_in(in, POLL_TIMEOUT_MS);
		return -1;
	}
	return ktime_ms_delta(ktime_get(), in->last_report) < REST_MS ? POLL_FAST_US : POLL_REST_US;
}

static void hidi2c_poll(struct work_struct *work)
{
	struct hidi2c *ih = container_of(work, struct hidi2c, input.poll.work);
	long pause;

	if (hidi2c_input_source(ih) == HIDI2C_SOURCE_IRQ) {
		follow_up(ih);
		return;
	}

	pause = poll_once(ih);
	if (pause < 0)
		return;
	/* Delayed work counts in ticks, which may be 10 ms each. */
	if (pause)
		usleep_range_state(pause, pause + POLL_SLACK_US, TASK_IDLE);

	guard(mutex)(&ih->input.lock);
	if (hidi2c_input_source(ih) != HIDI2C_SOURCE_IRQ)
		poll_in(&ih->input, 0);
}

static void hidi2c_watch(struct work_struct *work)
{
	struct hidi2c_input *in = container_of(work, struct hidi2c_input, watch.work);

	if (level_known(in) && asserted(in))
		queue_delayed_work(system_unbound_wq, &in->poll, 0);
	queue_delayed_work(system_unbound_wq, &in->watch, msecs_to_jiffies(WATCH_MS));
}

/*
 * Not before the device has answered: firmware gives one line to several parts,
 * of which one is fitted. Never shared: a read that no device asked for is harm.
 */
static void request_line(struct hidi2c *ih)
{
	struct hidi2c_input *in = &ih->input;
	int irq = ih->client->irq;
	u32 trigger;

	if (in->irq || irq <= 0)
		return;

	/* The GPIO first, since requesting it may rewrite the pad's interrupt set-up. */
	trigger = irq_get_trigger_type(irq) ?: IRQ_TYPE_LEVEL_LOW;
	in->line = ih->facts.get_line ? ih->facts.get_line(ih->dev) : NULL;

	if (request_threaded_irq(irq, NULL, hidi2c_irq,
				 trigger | IRQF_ONESHOT | IRQF_NO_AUTOEN | IRQF_PROBE_SHARED,
				 ih->client->name, ih)) {
		if (in->line)
			gpiod_put(in->line);
		in->line = NULL;
		WRITE_ONCE(in->source, HIDI2C_SOURCE_NO_IRQ);
		return;
	}

	guard(mutex)(&in->lock);
	in->irq = irq;
	in->edge = trigger & IRQ_TYPE_EDGE_BOTH;
	WRITE_ONCE(in->source, HIDI2C_SOURCE_IRQ);
}

/* For the owner. On return, nothing that @mode rules out is still running. */
void hidi2c_input_set(struct hidi2c *ih, enum hidi2c_input_mode mode)
{
	struct hidi2c_input *in = &ih->input;

	if (mode != HIDI2C_INPUT_OFF && in->mode == HIDI2C_INPUT_OFF)
		request_line(ih);

	scoped_guard(mutex, &in->lock) {
		bool starting = in->mode == HIDI2C_INPUT_OFF && mode != HIDI2C_INPUT_OFF;

		in->mode = mode;
		if (starting)
			in->zeros = 0;
		if (starting && in->source == HIDI2C_SOURCE_STUCK)
			retry_stuck_line(ih);
		else
			switch_to(ih, in->source);
	}

	if (mode == HIDI2C_INPUT_ON) {
		if (in->line)
			queue_delayed_work(system_unbound_wq, &in->watch, 0);
		return;
	}
	cancel_delayed_work_sync(&in->watch);
	cancel_delayed_work_sync(&in->poll);
	if (mode == HIDI2C_INPUT_OFF && in->irq)
		synchronize_irq(in->irq);
}

/* The quirks have changed. */
void hidi2c_input_refresh(struct hidi2c *ih)
{
	guard(mutex)(&ih->input.lock);
	switch_to(ih, ih->input.source);
}

/* Sends RESET with input paused, so that no older read passes for the sentinel. */
int hidi2c_input_reset(struct hidi2c *ih)
{
	struct hidi2c_input *in = &ih->input;
	int err;

	guard(mutex)(&in->lock);
	WRITE_ONCE(in->resetting, true);
	in->reset_at = ktime_get();
	in->crossed = false;
	in->equal = 0;
	in->previous_length = 0;
	hidi2c_count(ih, HIDI2C_COUNT_RESETS);
	err = hidi2c_command(ih, HIDI2C_CMD_RESET);
	in->sent_at = ktime_get();

	/* A flood goes on interrupting while RESET is on the wire, and that is no sentinel. */
	if (in->barren > 1 &&
	    ktime_ms_delta(in->reset_at, in->last_irq) < quiet_ms(HIDI2C_FRAME_ZERO))
		in->reset_at = in->sent_at;
	return err;
}

/* Lets reports through again. With @doubt_line, polls unless an interrupt has come. */
void hidi2c_input_reset_over(struct hidi2c *ih, bool doubt_line)
{
	struct hidi2c_input *in = &ih->input;

	guard(mutex)(&in->lock);
	WRITE_ONCE(in->resetting, false);
	in->zeros = 0;
	if (doubt_line && in->source < HIDI2C_SOURCE_STUCK &&
	    ktime_before(in->last_irq, in->reset_at))
		switch_to(ih, HIDI2C_SOURCE_UNPROVEN);
}

void hidi2c_input_init(struct hidi2c *ih)
{
	struct hidi2c_input *in = &ih->input;

	mutex_init(&in->lock);
	INIT_DELAYED_WORK(&in->poll, hidi2c_poll);
	INIT_DEFERRABLE_WORK(&in->watch, hidi2c_watch);
	in->source = ih->client->irq > 0 ? HIDI2C_SOURCE_IRQ : HIDI2C_SOURCE_NO_IRQ;
}

/* Input is off. */
void hidi2c_input_free(struct hidi2c *ih)
{
	struct hidi2c_input *in = &ih->input;

	if (in->irq)
		free_irq(in->irq, ih);
	if (in->line)
		gpiod_put(in->line);
	in->irq = 0;
	in->line = NULL;
}
