// SPDX-License-Identifier: GPL-2.0
/*
 * The life of a device. Start-up, waking and recovery are one thing: the work
 * item climbs the rung that recovery.c names, until a try succeeds. It may
 * sleep, but never so that it cannot be parked; suspend and removal park it,
 * and then act in its place.
 */

#include <linux/device.h>
#include <linux/pm_wakeirq.h>
#include <linux/slab.h>

#include "i2c-hid.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

#define PROBE_WAIT_MS	400	/* for the first try, however slow the bus or the device */
#define HELD_OFF_MS	250
#define LOG_FAILURES	10	/* tries in a row, after which a recovery is worth a line */

const char * const hidi2c_state_names[] = {
	[HIDI2C_STARTING]	= "starting",
	[HIDI2C_RUNNING]	= "running",
	[HIDI2C_RECOVERING]	= "recovering",
	[HIDI2C_SUSPENDED]	= "suspended",
	[HIDI2C_WAKING]		= "waking",
	[HIDI2C_FAILED]		= "failed",
};

/* The text is logged the first time only; sysfs counts the rest. */
static const struct {
	const char *name, *text;
} causes[HIDI2C_CAUSES] = {
	[HIDI2C_CAUSE_START] = { "start" },
	[HIDI2C_CAUSE_WAKE] = { "wake", "did not wake at once; trying again" },
	[HIDI2C_CAUSE_SELF_RESET] = { "self_reset", "reset itself; restoring its settings" },
	[HIDI2C_CAUSE_MOUSE_MODE] = { "mouse_mode", "acts as a mouse; setting its mode again" },
	[HIDI2C_CAUSE_LOST_WRITE] = { "lost_write", "refused its settings; sending them again" },
	[HIDI2C_CAUSE_LOST_IRQ] = { "lost_interrupt", "has input but no interrupt; polling" },
	[HIDI2C_CAUSE_STORM] = { "storm", "interrupts bring no input; polling while that lasts" },
	[HIDI2C_CAUSE_RELAPSE] = { "relapse" },
	[HIDI2C_CAUSE_RESTART] = { "restart" },
};

static void set_state(struct hidi2c *ih, enum hidi2c_state state)
{
	if (state != ih->state)
		trace_hidi2c_state(ih->dev, hidi2c_state_names[state]);
	WRITE_ONCE(ih->state, state);
}

static void work_in(struct hidi2c *ih, s64 ms)
{
	/* If it is queued already, that is new evidence, and for at once. */
	queue_delayed_work(system_unbound_wq, &ih->work, msecs_to_jiffies(max_t(s64, ms, 0)));
}

static void count_recovery(struct hidi2c *ih, enum hidi2c_cause cause)
{
	trace_hidi2c_recovery(ih->dev, causes[cause].name, ih->ladder.rung);
	if (atomic_inc_return(&ih->counters[HIDI2C_COUNT_RECOVERIES + cause]) == 1 &&
	    causes[cause].text)
		dev_info(ih->dev, "%s\n", causes[cause].text);
}

static void weigh_evidence(struct hidi2c *ih)
{
	unsigned long evidence = xchg(&ih->evidence, 0);
	unsigned int cause;

	for_each_set_bit(cause, &evidence, HIDI2C_CAUSES) {
		/* Mouse reports go on until the try that is waiting has run. */
		if (cause == HIDI2C_CAUSE_MOUSE_MODE && ih->ladder.rung)
			continue;
		if (!hidi2c_ladder_fault(&ih->ladder, cause, READ_ONCE(ih->quirks), ktime_get()))
			continue;
		count_recovery(ih, cause);
		if (cause == HIDI2C_CAUSE_SELF_RESET) {
			hidi2c_hid_note_reset(ih);
			hidi2c_gate_unsettle(ih);
		}
	}
}

static int climb(struct hidi2c *ih, enum hidi2c_rung rung)
{
	int err;

	if (rung >= HIDI2C_RUNG_POWER) {
		hidi2c_input_set(ih, HIDI2C_INPUT_OFF);
		if (!ih->ladder.failures)
			hidi2c_hid_release(ih);
		err = hidi2c_run_steps(ih, rung);
		if (err)
			return err;
		hidi2c_input_set(ih, HIDI2C_INPUT_ON);
	}

	/* What was seen up to here is about to be mended. */
	clear_bit(HIDI2C_CAUSE_LOST_WRITE, &ih->evidence);
	err = hidi2c_hid_restore(ih);
	if (!err && ih->was_reset && hidi2c_quirk(ih, HIDI2C_QUIRK_LATE_POWER_ON))
		err = hidi2c_power_on(ih);
	return err;
}

static void succeeded(struct hidi2c *ih)
{
	if (ih->state == HIDI2C_STARTING && ih->ladder.failures)
		dev_info(ih->dev, "started at try %u\n", ih->ladder.failures + 1);
	if (ih->state == HIDI2C_STARTING && hidi2c_input_source(ih) == HIDI2C_SOURCE_NO_IRQ)
		dev_info(ih->dev, "has no interrupt of its own; polling\n");

	ih->was_reset = false;
	ih->lost_settings = false;
	hidi2c_ladder_done(&ih->ladder);
	hidi2c_node_set_result(ih->node, HIDI2C_STEP_NONE, 0);
	set_state(ih, HIDI2C_RUNNING);
	complete(&ih->first_try);

	hidi2c_hid_confirm(ih);
	hidi2c_gate_set(ih, HIDI2C_GATE_OPEN);
}

static void log_failure(struct hidi2c *ih, int err, const char *outcome)
{
	/* Firmware lists parts that are not fitted, and some that are not ours. */
	bool usual = !ih->hid && ih->step == HIDI2C_STEP_DESCRIPTOR &&
		     (err == -ENXIO || err == -EREMOTEIO || err == -ENODEV);

	dev_printk(usual ? KERN_INFO : KERN_ERR, ih->dev,
		   "step %d (%s) failed: %s (%d); %s, see \"hidi2cctl status\"\n",
		   ih->step, hidi2c_step_name(ih->step), hidi2c_reason(err), err, outcome);
}

static void give_up(struct hidi2c *ih, int err)
{
	hidi2c_ladder_done(&ih->ladder);
	hidi2c_gate_set(ih, HIDI2C_GATE_SHUT);
	set_state(ih, HIDI2C_FAILED);
	log_failure(ih, err, ih->hid ? "not trying again" : "leaving it to other drivers");

	/* Either probe refuses the device, or it has returned and the module must. */
	if (!ih->hid && !atomic_xchg(&ih->probing, false))
		hidi2c_node_let_go(ih->node, ih->dev);
}

static void failed(struct hidi2c *ih, int err)
{
	struct hidi2c_ladder *ladder = &ih->ladder;
	bool timed_out = ladder->timed_out;
	ktime_t now = ktime_get();

	hidi2c_input_set(ih, HIDI2C_INPUT_OFF);
	hidi2c_gate_set(ih, HIDI2C_GATE_CLOSED);
	hidi2c_node_set_result(ih->node, ih->step, err);
	hidi2c_ladder_failed(ladder, err, READ_ONCE(ih->quirks), now);

	if (hidi2c_quirk(ih, HIDI2C_QUIRK_SINGLE_TRY) ||
	    (!ih->hid && hidi2c_ladder_hopeless(ladder, err, now))) {
		give_up(ih, err);
		return;
	}

	if (ih->state == HIDI2C_WAKING) {
		count_recovery(ih, HIDI2C_CAUSE_WAKE);
		set_state(ih, HIDI2C_RECOVERING);
	} else if (ih->state == HIDI2C_STARTING && ladder->failures == 1) {
		count_recovery(ih, HIDI2C_CAUSE_START);
	}
	if ((err == -ETIMEDOUT && !timed_out) || (ih->hid && ladder->failures == LOG_FAILURES))
		log_failure(ih, err, "still trying");
	work_in(ih, ktime_ms_delta(ladder->due, now) + 1);
}

static void hidi2c_work(struct work_struct *work)
{
	struct hidi2c *ih = container_of(work, struct hidi2c, work.work);
	struct hidi2c_ladder *ladder = &ih->ladder;
	ktime_t now;
	int err;

	if (READ_ONCE(ih->parked))
		return;

	weigh_evidence(ih);
	if (!ladder->rung)
		return;
	now = ktime_get();
	if (ktime_before(now, ladder->due)) {
		work_in(ih, ktime_ms_delta(ladder->due, now) + 1);
		return;
	}
	if (!hidi2c_gate_try_close(ih)) {
		work_in(ih, HELD_OFF_MS);
		return;
	}

	if (!ih->hid) {
		ladder->rung = HIDI2C_RUNG_ENUMERATE;
		set_state(ih, HIDI2C_STARTING);
	} else if (ih->state != HIDI2C_WAKING) {
		set_state(ih, HIDI2C_RECOVERING);
	}
	ih->slow = ladder->failures || (ih->hid && (ih->state != HIDI2C_WAKING ||
						    ladder->rung > HIDI2C_RUNG_POWER));
	ladder->tried = now;

	err = climb(ih, ladder->rung);
	kfree(ih->report_desc);
	ih->report_desc = NULL;

	if (!err)
		succeeded(ih);
	else if (!READ_ONCE(ih->parked))
		failed(ih, err);
	complete(&ih->first_try);
}

/* Makes the caller the owner. A try that this cuts short stays on the ladder. */
static void park(struct hidi2c *ih)
{
	WRITE_ONCE(ih->parked, true);
	wake_up_all(&ih->wait);
	cancel_delayed_work_sync(&ih->work);

	/* No request may be left waiting for the work. */
	if (ih->state != HIDI2C_RUNNING)
		hidi2c_gate_set(ih, HIDI2C_GATE_SHUT);
}

static void unpark(struct hidi2c *ih)
{
	WRITE_ONCE(ih->parked, false);
	mod_delayed_work(system_unbound_wq, &ih->work, 0);
}

static void stop(struct hidi2c *ih, bool sleep)
{
	hidi2c_gate_set(ih, HIDI2C_GATE_SHUT);
	/* The interrupt goes last, so that no unread report holds the line. */
	if (ih->input.mode == HIDI2C_INPUT_ON)
		hidi2c_input_set(ih, HIDI2C_INPUT_LISTEN);
	if (sleep)
		hidi2c_power_off(ih);
	hidi2c_input_set(ih, HIDI2C_INPUT_OFF);
	/* Faults reported meanwhile have queued it. */
	cancel_delayed_work_sync(&ih->work);
}

int hidi2c_probe(struct i2c_client *client, struct hidi2c_node *node,
		 const struct hidi2c_facts *facts)
{
	struct hidi2c *ih = devm_kzalloc(&client->dev, sizeof(*ih), GFP_KERNEL);
	int err;

	if (!ih)
		return -ENOMEM;

	i2c_set_clientdata(client, ih);
	ih->client = client;
	ih->dev = &client->dev;
	ih->node = node;
	ih->facts = *facts;
	ih->quirks = hidi2c_quirks_lookup(facts->id, 0, 0);
	ih->known_quirks = ih->quirks;
	ih->ladder.rung = HIDI2C_RUNG_ENUMERATE;
	mutex_init(&ih->lock);
	sema_init(&ih->awake, 1);
	atomic_set(&ih->probing, true);
	init_completion(&ih->first_try);
	init_waitqueue_head(&ih->wait);
	INIT_DELAYED_WORK(&ih->work, hidi2c_work);
	hidi2c_input_init(ih);

	err = hidi2c_report_resize(ih, HIDI2C_MIN_FRAME) ?: hidi2c_overrides_demand(ih);
	trace_hidi2c_step(ih->dev, HIDI2C_STEP_FIRMWARE, err);
	if (err) {
		ih->step = HIDI2C_STEP_FIRMWARE;
		hidi2c_node_set_result(node, ih->step, err);
		give_up(ih, err);
	} else {
		unpark(ih);
		wait_for_completion_timeout(&ih->first_try, msecs_to_jiffies(PROBE_WAIT_MS));
	}

	if (atomic_xchg(&ih->probing, false))
		return 0;
	hidi2c_remove(client);
	return -ENODEV;
}

void hidi2c_remove(struct i2c_client *client)
{
	struct hidi2c *ih = i2c_get_clientdata(client);

	park(ih);
	hidi2c_hid_destroy(ih);
	stop(ih, !hidi2c_quirk(ih, HIDI2C_QUIRK_STAY_AWAKE));
	hidi2c_input_free(ih);
	hidi2c_overrides_free(ih);
	kfree(ih->input.frame);
	kfree(ih->input.previous);
}

void hidi2c_shutdown(struct i2c_client *client)
{
	struct hidi2c *ih = i2c_get_clientdata(client);

	park(ih);
	stop(ih, true);
	hidi2c_input_free(ih);
}

int hidi2c_prepare(struct device *dev)
{
	struct hidi2c *ih = dev_get_drvdata(dev);

	down(&ih->awake);
	return 0;
}

void hidi2c_complete(struct device *dev)
{
	struct hidi2c *ih = dev_get_drvdata(dev);

	up(&ih->awake);
}

int hidi2c_suspend(struct device *dev)
{
	struct hidi2c *ih = dev_get_drvdata(dev);

	park(ih);
	if (ih->state == HIDI2C_RUNNING) {
		int err = hidi2c_hid_suspend(ih);

		if (err) {
			unpark(ih);
			return err;
		}
	}
	stop(ih, !hidi2c_quirk(ih, HIDI2C_QUIRK_STAY_AWAKE));

	/* The I2C core arms the line for wake-up, and a stuck one would end every sleep. */
	ih->wake_irq_cleared = (ih->client->flags & I2C_CLIENT_WAKE) && ih->client->irq > 0 &&
			       !hidi2c_input_trusted(ih);
	if (ih->wake_irq_cleared)
		dev_pm_clear_wake_irq(dev);

	/* A device that is being let go stays failed. */
	if (ih->hid || ih->state != HIDI2C_FAILED)
		set_state(ih, HIDI2C_SUSPENDED);
	return 0;
}

/* Only queues the work, so that no device holds up the system's resume. */
int hidi2c_resume(struct device *dev)
{
	struct hidi2c *ih = dev_get_drvdata(dev);

	if (ih->wake_irq_cleared)
		dev_pm_set_wake_irq(dev, ih->client->irq);
	if (ih->state == HIDI2C_FAILED)
		return 0;

	hidi2c_ladder_wake(&ih->ladder, READ_ONCE(ih->quirks), ktime_get());
	set_state(ih, HIDI2C_WAKING);
	hidi2c_gate_set(ih, HIDI2C_GATE_CLOSED);
	unpark(ih);
	return 0;
}
