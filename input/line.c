// SPDX-License-Identifier: GPL-2.0
/*
 * The interrupt and the poll. They only do I/O: every event goes to the judge,
 * under the lock, and its verdict is carried out here.
 *
 * - The interrupt thread reads one frame.
 * - The poller gives the judge a tick when that is due, and reads if told to. It
 *   has an interrupt thread's priority, so that a busy machine loses no reports.
 * - The watch looks at the line's level now and then. It costs no transfer and,
 *   being deferrable, wakes no CPU.
 */

#include <linux/cleanup.h>
#include <linux/gpio/consumer.h>
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/kthread.h>

#include "compat.h"
#include "input/input.h"

#define WATCH_MS	100
#define MAX_STALE	128	/* frames that a device may have kept */

enum hidi2c_source hidi2c_input_source(const struct hidi2c_input *in)
{
	if (hidi2c_quirk(in->quirks, HIDI2C_QUIRK_POLL))
		return HIDI2C_SOURCE_QUIRK;
	return READ_ONCE(in->no_irq) ? HIDI2C_SOURCE_NO_IRQ : hidi2c_judge_source(&in->judge);
}

static enum hidi2c_level level(const struct hidi2c_input *in)
{
	struct gpio_desc *line = READ_ONCE(in->line);
	int value = line ? gpiod_get_value(line) : -ENODEV;

	if (value < 0)
		return HIDI2C_LEVEL_UNKNOWN;
	return value ? HIDI2C_LEVEL_ASSERTED : HIDI2C_LEVEL_IDLE;
}

static void kick(struct hidi2c_input *in)
{
	WRITE_ONCE(in->kicked, true);
	wake_up(&in->wait);
}

static struct hidi2c_verdict consult(struct hidi2c_input *in, struct hidi2c_event *e)
{
	lockdep_assert_held(&in->lock);
	e->now = ktime_get();
	e->on = in->mode == HIDI2C_INPUT_ON;
	e->open = READ_ONCE(in->opened);
	e->blind = hidi2c_input_source(in) >= HIDI2C_SOURCE_QUIRK;
	e->heal = !hidi2c_quirk(in->quirks, HIDI2C_QUIRK_SINGLE_TRY);
	e->mode_at = atomic64_read(&in->mode_at);
	return hidi2c_judge(&in->judge, e);
}

/* Passes the evidence on, and makes the interrupt's mask agree with the source. */
static void carry_out(struct hidi2c_input *in, const struct hidi2c_verdict *v)
{
	bool unmask = in->irq && in->mode != HIDI2C_INPUT_OFF &&
		      hidi2c_input_source(in) < HIDI2C_SOURCE_STUCK;
	unsigned int cause;

	if (unmask && !in->unmasked)
		enable_irq(in->irq);
	else if (!unmask && in->unmasked)
		disable_irq_nosync(in->irq);
	in->unmasked = unmask;

	for_each_set_bit(cause, &v->evidence, HIDI2C_CAUSES)
		hidi2c_tell(in->owner, cause);
}

/* Completes @e, which says why and since when. Return: when the next tick is due. */
static ktime_t read_frame(struct hidi2c_input *in, struct hidi2c_event *e)
{
	bool polled = e->what == HIDI2C_EV_POLL;
	struct hidi2c_verdict v;

	/* Nothing that the judge can do without may delay an interrupt's report. */
	if (polled || !in->judge.line.seen_asserted)
		e->level_before = level(in);
	hidi2c_frames_fetch(in, e);
	if (polled)
		e->level = level(in);
	e->contact = e->frame < 0 && hidi2c_keys_touching(in);

	v = consult(in, e);
	WRITE_ONCE(in->deliverer, current);
	hidi2c_frames_deliver(in, e, &v);
	WRITE_ONCE(in->deliverer, NULL);
	hidi2c_count(in->owner, polled ? HIDI2C_COUNT_POLLS : HIDI2C_COUNT_INTERRUPTS);
	carry_out(in, &v);
	return v.due;
}

static irqreturn_t hidi2c_irq(int irq, void *data)
{
	struct hidi2c_event e = { .what = HIDI2C_EV_INTERRUPT, .began = ktime_get() };
	struct hidi2c_input *in = data;
	bool resetting;
	ktime_t due;

	WRITE_ONCE(in->irq_waits, true);
	guard(mutex)(&in->lock);
	WRITE_ONCE(in->irq_waits, false);

	resetting = in->judge.reset.awaited;
	due = read_frame(in, &e);
	if (resetting)
		wake_up_all(&in->owner->wait);

	/* By a timer, so that whoever waits for this report runs before the poller. */
	if (due < in->due)
		timer_reduce(&in->timer, jiffies + nsecs_to_jiffies(hidi2c_time_to(due)) + 1);
	return IRQ_HANDLED;
}

static ktime_t tick(struct hidi2c_input *in)
{
	struct hidi2c_event e = { .what = HIDI2C_EV_TICK };
	struct hidi2c_verdict v;

	/* That interrupt is what the judge must hear first. It will set the timer. */
	if (in->mode != HIDI2C_INPUT_ON || READ_ONCE(in->irq_waits))
		return KTIME_MAX;

	if (in->line && READ_ONCE(in->opened) && in->judge.line.level_misses < HIDI2C_MAX_MISSES)
		mod_timer(&in->watch, jiffies + msecs_to_jiffies(WATCH_MS));
	else
		timer_delete_sync(&in->watch);

	e.level = level(in);
	e.contact = hidi2c_keys_touching(in);
	v = consult(in, &e);
	carry_out(in, &v);
	if (!v.read)
		return v.due;

	e = (struct hidi2c_event){ .what = HIDI2C_EV_POLL, .began = ktime_get() };
	return read_frame(in, &e);
}

static int hidi2c_poller(void *data)
{
	struct hidi2c_input *in = data;

	sched_set_fifo(current);
	while (!kthread_should_stop()) {
		ktime_t due;

		/* Pairs with the wake-up in kick(): the tick sees what was written before it. */
		smp_store_mb(in->kicked, false);
		scoped_guard(mutex, &in->lock) {
			due = tick(in);
			in->due = due;
		}
		wait_event_interruptible_hrtimeout(in->wait,
						   READ_ONCE(in->kicked) || kthread_should_stop(),
						   hidi2c_time_to(due));
	}
	return 0;
}

static void hidi2c_timer(struct timer_list *timer)
{
	kick(container_of(timer, struct hidi2c_input, timer));
}

static void hidi2c_watch(struct timer_list *timer)
{
	struct hidi2c_input *in = container_of(timer, struct hidi2c_input, watch);

	if (level(in) == HIDI2C_LEVEL_ASSERTED)
		kick(in);
	else
		mod_timer(&in->watch, jiffies + msecs_to_jiffies(WATCH_MS));
}

static void tell(struct hidi2c_input *in, enum hidi2c_happening what)
{
	struct hidi2c_event e = { .what = what };
	struct hidi2c_verdict v = consult(in, &e);

	carry_out(in, &v);
}

void hidi2c_input_tell(struct hidi2c_input *in, enum hidi2c_happening what)
{
	guard(mutex)(&in->lock);
	tell(in, what);
	if (in->mode == HIDI2C_INPUT_ON)
		kick(in);
}

static void request_gpio(struct hidi2c_input *in)
{
	struct gpio_desc *line;

	if (in->line || !in->get_line)
		return;
	line = in->get_line(in->owner->dev);
	guard(mutex)(&in->lock);
	WRITE_ONCE(in->line, line);
}

/* After hidi2c_input_release_gpio(). */
void hidi2c_input_request_gpio(struct hidi2c_input *in)
{
	if (!in->irq)
		return;
	request_gpio(in);
	kick(in);
}

/* With input off. Firmware cannot use a pin that a driver holds. */
void hidi2c_input_release_gpio(struct hidi2c_input *in)
{
	struct gpio_desc *line = in->line;

	scoped_guard(mutex, &in->lock)
		WRITE_ONCE(in->line, NULL);
	if (line)
		gpiod_put(line);
}

/*
 * Not before the device has answered: firmware gives one line to several parts,
 * of which one is fitted. Never shared: a read that no device asked for is harm.
 */
static void request_irq_and_gpio(struct hidi2c_input *in)
{
	struct i2c_client *client = to_i2c_client(in->owner->dev);
	unsigned long flags = IRQF_ONESHOT | IRQF_NO_AUTOEN | IRQF_PROBE_SHARED;
	int err;

	if (in->irq || client->irq <= 0)
		return;

	/* The GPIO first, since requesting it may rewrite the pad's interrupt set-up. */
	flags |= irq_get_trigger_type(client->irq) ?: IRQ_TYPE_LEVEL_LOW;
	request_gpio(in);
	err = request_threaded_irq(client->irq, NULL, hidi2c_irq, flags, client->name, in);
	if (err)
		hidi2c_input_release_gpio(in);

	guard(mutex)(&in->lock);
	WRITE_ONCE(in->no_irq, !!err);
	in->irq = err ? 0 : client->irq;
}

/* Turns input off. Turning it on then sets the interrupt up from nothing. */
void hidi2c_input_release_irq(struct hidi2c_input *in)
{
	hidi2c_input_set(in, HIDI2C_INPUT_OFF);
	if (in->irq)
		free_irq(in->irq, in);
	scoped_guard(mutex, &in->lock)
		in->irq = 0;
	hidi2c_input_release_gpio(in);
}

/* On return, nothing that @mode rules out is still running. */
void hidi2c_input_set(struct hidi2c_input *in, enum hidi2c_input_mode mode)
{
	bool starting = in->mode == HIDI2C_INPUT_OFF && mode != HIDI2C_INPUT_OFF;

	if (starting)
		request_irq_and_gpio(in);

	scoped_guard(mutex, &in->lock) {
		in->mode = mode;
		tell(in, starting ? HIDI2C_EV_START : HIDI2C_EV_CHANGE);
	}

	if (mode == HIDI2C_INPUT_ON) {
		kick(in);
		return;
	}
	timer_delete_sync(&in->watch);
	timer_delete_sync(&in->timer);
	if (mode == HIDI2C_INPUT_OFF && in->irq)
		synchronize_irq(in->irq);
}

/* Listens at least. */
void hidi2c_input_listen(struct hidi2c_input *in)
{
	if (in->mode == HIDI2C_INPUT_OFF)
		hidi2c_input_set(in, HIDI2C_INPUT_LISTEN);
}

/* Sends RESET with input paused, so that no older read passes for its answer. */
int hidi2c_input_reset(struct hidi2c_input *in)
{
	int err;

	guard(mutex)(&in->lock);
	hidi2c_count(in->owner, HIDI2C_COUNT_RESETS);
	err = hidi2c_command(in->wire, HIDI2C_CMD_RESET);
	tell(in, HIDI2C_EV_RESET);
	return err;
}

/* Waits for the answer to RESET, unless the owner is parked. */
enum hidi2c_sentinel hidi2c_input_await(struct hidi2c_input *in, ktime_t until)
{
	wait_event_hrtimeout(in->owner->wait,
			     !READ_ONCE(in->judge.reset.awaited) || hidi2c_parked(in->owner),
			     hidi2c_time_to(until));

	guard(mutex)(&in->lock);
	if (in->judge.reset.awaited)
		return HIDI2C_SENTINEL_NONE;
	return in->judge.reset.answered ? HIDI2C_SENTINEL_SURE : HIDI2C_SENTINEL_DOUBTFUL;
}

/* Whether an interrupt, if one comes, means that the device has something to say. */
bool hidi2c_input_trusted(struct hidi2c_input *in)
{
	guard(mutex)(&in->lock);
	return in->irq && hidi2c_input_source(in) < HIDI2C_SOURCE_STUCK &&
	       hidi2c_judge_sound(&in->judge, ktime_get());
}

bool hidi2c_input_hung(struct hidi2c_input *in)
{
	guard(mutex)(&in->lock);
	return hidi2c_judge_hung(&in->judge);
}

ktime_t hidi2c_input_last_report(struct hidi2c_input *in)
{
	guard(mutex)(&in->lock);
	return in->judge.last_report;
}

/* Nothing was polled while the device was closed. What it kept from then is dropped. */
void hidi2c_input_open(struct hidi2c_input *in)
{
	if (hidi2c_input_source(in) != HIDI2C_SOURCE_IRQ) {
		guard(mutex)(&in->lock);
		/* One read that gives no report may be a stray, with more behind it. */
		for (int i = 0, empty = 0; i < MAX_STALE && empty < 2; i++) {
			struct hidi2c_event e = { .what = HIDI2C_EV_POLL, .began = ktime_get() };

			if (in->mode != HIDI2C_INPUT_ON)
				break;
			read_frame(in, &e);
			if (e.frame == -ETIMEDOUT)
				break;
			empty = hidi2c_judge_backlog(&in->judge) ? 0 : empty + 1;
		}
	}
	WRITE_ONCE(in->opened, true);
	kick(in);
}

void hidi2c_input_close(struct hidi2c_input *in)
{
	WRITE_ONCE(in->opened, false);
	kick(in);
}

int hidi2c_input_init(struct hidi2c_input *in, struct hidi2c_owner *owner, struct hidi2c_wire *wire,
		      const struct hidi2c_quirks *quirks,
		      struct gpio_desc *(*get_line)(struct device *dev))
{
	int err;

	in->owner = owner;
	in->wire = wire;
	in->quirks = quirks;
	in->get_line = get_line;
	in->no_irq = to_i2c_client(owner->dev)->irq <= 0;
	mutex_init(&in->lock);
	init_waitqueue_head(&in->wait);
	timer_setup(&in->timer, hidi2c_timer, 0);
	timer_setup(&in->watch, hidi2c_watch, TIMER_DEFERRABLE);

	err = hidi2c_frames_resize(&in->frames, HIDI2C_MIN_FRAME);
	if (!err) {
		in->poller = kthread_run(hidi2c_poller, in, KBUILD_MODNAME "/%s",
					 dev_name(owner->dev));
		err = PTR_ERR_OR_ZERO(in->poller);
	}
	if (err)
		hidi2c_frames_free(&in->frames);
	return err;
}

void hidi2c_input_free(struct hidi2c_input *in)
{
	hidi2c_input_release_irq(in);
	kthread_stop(in->poller);
	hidi2c_frames_free(&in->frames);
}
