// SPDX-License-Identifier: GPL-2.0
/*
 * The life of a device. Its one work item weighs the evidence that the folders
 * send up, and makes the try that the ladder names; start-up, waking and recovery
 * are all that. The work may sleep, but never so that it cannot be parked.
 * Suspend and removal park it, and then act in its place.
 *
 * Lock order: awake, the HID device's lock, input.lock, hid.lock.
 */

#include <linux/device.h>
#include <linux/pm_wakeirq.h>
#include <linux/property.h>
#include <linux/slab.h>

#include "life/life.h"
#include "trace.h"

#define PROBE_WAIT_MS	400	/* for the first try, however slow the bus or the device */
#define LOG_FAILURES	15	/* tries in a row, after which a recovery is worth a line */
#define HID_PROBES	5	/* in a row, for a HID driver that meets bus errors */

#define RESEND_MS	100
#define RESENDS		3	/* of a mode that is refused; a device may do that for good */
#define RESEND_WAITS	100	/* for one that then does not answer at all */

struct hidi2c {
	struct hidi2c_owner owner;
	struct hidi2c_life life;
	struct hidi2c_ladder ladder;
	struct hidi2c_hid hid;
	struct hidi2c_input input;
	struct hidi2c_wire wire;
	struct hidi2c_quirks quirks;

	struct hidi2c_node *node;
	atomic_t probing;		/* probe can still refuse the device */
	unsigned int hid_probes;
	unsigned int resends;
	ktime_t resend_at;		/* 0 unless a mode report is lost */
	bool wake_irq_cleared;
};

static struct workqueue_struct *hidi2c_queue;

static struct hidi2c *to_hidi2c(struct device *dev)
{
	return container_of(dev_get_drvdata(dev), struct hidi2c, life);
}

static bool quirk(struct hidi2c *ih, unsigned long which)
{
	return hidi2c_quirk(&ih->quirks, which);
}

static void work_at(struct hidi2c *ih, ktime_t time)
{
	/* If it is queued already, that is new evidence, and for at once. */
	queue_delayed_work(hidi2c_queue, &ih->owner.work,
			   msecs_to_jiffies(ktime_to_ms(hidi2c_time_to(time)) + 1));
}

static void enter_ladder(struct hidi2c *ih, enum hidi2c_cause cause)
{
	hidi2c_ladder_enter(&ih->ladder, cause, hidi2c_quirks_in_force(&ih->quirks), ktime_get());
	ih->hid_probes = 0;
}

static void recover(struct hidi2c *ih, enum hidi2c_cause cause)
{
	hidi2c_record(&ih->owner, cause);
	enter_ladder(ih, cause);
	hidi2c_set_state(&ih->owner,
			 hidi2c_hid_exists(&ih->hid) ? HIDI2C_RECOVERING : HIDI2C_STARTING);
	hidi2c_gate_set(&ih->hid, HIDI2C_GATE_CLOSED);
	/* Now, so that no key repeats all through a recovery that takes long. */
	hidi2c_input_release_keys(&ih->input);
}

/* Every read has failed for seconds. Some devices refuse a read when they have nothing. */
static void weigh_hang(struct hidi2c *ih)
{
	if (hidi2c_hid_may_be_flashing(&ih->hid))
		return;
	if (!hidi2c_input_hung(&ih->input) && hidi2c_life_answers(&ih->life))
		hidi2c_input_tell(&ih->input, HIDI2C_EV_ALIVE);
	else
		recover(ih, HIDI2C_CAUSE_HANG);
}

static void weigh(struct hidi2c *ih, enum hidi2c_cause cause)
{
	/* A try mends all that was seen before it. */
	if (cause != HIDI2C_CAUSE_RESTART &&
	    (ih->owner.state != HIDI2C_RUNNING || quirk(ih, HIDI2C_QUIRK_SINGLE_TRY)))
		return;

	switch (cause) {
	case HIDI2C_CAUSE_LATE_ANSWER:
	case HIDI2C_CAUSE_MOUSE_MODE:
		hidi2c_record(&ih->owner, cause);
		hidi2c_modes_doubt(&ih->hid);
		hidi2c_modes_replay(&ih->hid, false);
		break;
	case HIDI2C_CAUSE_LOST_WRITE:
		ih->resend_at = ih->resend_at ?: hidi2c_in_ms(RESEND_MS);
		break;
	case HIDI2C_CAUSE_LOST_IRQ:
		hidi2c_record(&ih->owner, cause);
		hidi2c_input_release_irq(&ih->input);
		hidi2c_input_set(&ih->input, HIDI2C_INPUT_ON);
		break;
	case HIDI2C_CAUSE_RELAPSE:
		if (!quirk(ih, HIDI2C_QUIRK_AVOID_RESET))
			recover(ih, cause);
		break;
	case HIDI2C_CAUSE_HANG:
		weigh_hang(ih);
		break;
	case HIDI2C_CAUSE_RESTART:
		recover(ih, cause);
		break;
	default:
		break;
	}
}

/* Sends a lost mode report again, a few times, and once more if the bus was down all along. */
static void resend(struct hidi2c *ih)
{
	ih->resend_at = 0;
	if (ih->resends >= RESEND_WAITS || hidi2c_hid_may_be_flashing(&ih->hid))
		return;

	if (ih->resends++ >= RESENDS) {
		if (!hidi2c_life_answers(&ih->life)) {
			ih->resend_at = hidi2c_in_ms(RESEND_MS);
			return;
		}
		ih->resends = RESEND_WAITS;
	}
	hidi2c_record(&ih->owner, HIDI2C_CAUSE_LOST_WRITE);
	if (!hidi2c_modes_replay(&ih->hid, true))
		ih->resends = 0;
}

static void succeeded(struct hidi2c *ih)
{
	struct hidi2c_owner *owner = &ih->owner;

	if (owner->state == HIDI2C_STARTING) {
		if (ih->ladder.failures || hidi2c_node_retaken(ih->node))
			dev_info(owner->dev, "started, though not at the first try\n");
		if (hidi2c_input_source(&ih->input) == HIDI2C_SOURCE_NO_IRQ)
			dev_info(owner->dev, "has no interrupt of its own; polling\n");
	}

	/* If RESET was answered by now, this replay is in time. */
	clear_bit(HIDI2C_CAUSE_LATE_ANSWER, &owner->evidence);
	ih->resends = 0;
	ih->resend_at = 0;
	hidi2c_modes_replay(&ih->hid, true);
	hidi2c_ladder_done(&ih->ladder, ktime_get());
	hidi2c_node_set_result(ih->node, HIDI2C_STEP_NONE, 0);
	hidi2c_set_state(owner, HIDI2C_RUNNING);
	complete(&owner->first_try);
	hidi2c_life_settle(&ih->life);
}

static void log_failure(struct hidi2c *ih, int err, const char *outcome)
{
	enum hidi2c_step step = hidi2c_life_step(&ih->life);
	/* Firmware lists parts that are not fitted, and some that are not ours. */
	bool usual = err == -ENODEV ||
		     (!hidi2c_node_answered(ih->node) && (err == -ENXIO || err == -EREMOTEIO));

	dev_printk(usual ? KERN_INFO : KERN_ERR, ih->owner.dev,
		   "step %d (%s) failed: %s (%d); %s, see \"hidi2cctl status\"\n",
		   step, hidi2c_step_name(step), hidi2c_reason(err), err, outcome);
}

static void give_up(struct hidi2c *ih, int err, bool retake)
{
	bool keep = hidi2c_hid_exists(&ih->hid);

	hidi2c_ladder_done(&ih->ladder, ktime_get());
	hidi2c_set_state(&ih->owner, HIDI2C_FAILED);
	if (keep || !hidi2c_node_retaken(ih->node))
		log_failure(ih, err, keep ? "not trying again" : "leaving it to other drivers");

	/* Either probe refuses the device, or it has returned and the module must. */
	if (!keep)
		hidi2c_node_let_go(ih->node, ih->owner.dev, !atomic_xchg(&ih->probing, false),
				   retake);
}

static void failed(struct hidi2c *ih, int err)
{
	struct hidi2c_ladder *ladder = &ih->ladder;
	struct hidi2c_owner *owner = &ih->owner;
	bool answered = hidi2c_node_answered(ih->node);
	bool up_before = hidi2c_hid_exists(&ih->hid);
	bool timed_out = ladder->timed_out;
	ktime_t now = ktime_get();

	/* A device that refuses a command may send input all the same. */
	hidi2c_input_set(&ih->input, up_before ? HIDI2C_INPUT_LISTEN : HIDI2C_INPUT_OFF);
	hidi2c_gate_set(&ih->hid, HIDI2C_GATE_SHUT);
	hidi2c_node_set_result(ih->node, hidi2c_life_step(&ih->life), err);
	hidi2c_ladder_failed(ladder, err, hidi2c_quirks_in_force(&ih->quirks), now);

	if (quirk(ih, HIDI2C_QUIRK_SINGLE_TRY) || err == -ENODEV || err == -EMSGSIZE) {
		give_up(ih, err, false);
		return;
	}
	/*
	 * Held, a part that is not fitted may keep pins from the one that is; let go
	 * later, it may switch that off. The driver core takes a tree node's pins at
	 * every probe, so that is not tried again.
	 */
	if (!answered && ladder->failures == 1 && !ladder->timed_out &&
	    hidi2c_life_has_rival(&ih->life)) {
		give_up(ih, err, !dev_of_node(owner->dev));
		return;
	}
	if (!answered && hidi2c_ladder_held_enough(ladder, now)) {
		give_up(ih, err, true);
		return;
	}

	if (owner->state == HIDI2C_WAKING) {
		hidi2c_record(owner, HIDI2C_CAUSE_WAKE);
		hidi2c_set_state(owner, HIDI2C_RECOVERING);
	} else if (owner->state == HIDI2C_STARTING && ladder->failures == 1) {
		hidi2c_record(owner, HIDI2C_CAUSE_START);
	}
	if (ladder->timed_out ? !timed_out : answered && ladder->failures == LOG_FAILURES)
		log_failure(ih, err, "still trying");
}

static enum hidi2c_occasion occasion(struct hidi2c *ih)
{
	if (ih->ladder.asked)
		return HIDI2C_FOR_RESTART;
	if (ih->owner.state == HIDI2C_STARTING)
		return HIDI2C_FOR_START;
	return ih->owner.state == HIDI2C_WAKING ? HIDI2C_FOR_WAKE : HIDI2C_FOR_FAULT;
}

static void make_try(struct hidi2c *ih)
{
	bool may_cut = ih->ladder.rung == HIDI2C_RUNG_CUT && hidi2c_life_may_cut(&ih->life);
	enum hidi2c_occasion why = occasion(ih);
	enum hidi2c_rung rung;
	int err;

	rung = hidi2c_ladder_take(&ih->ladder, may_cut, hidi2c_input_last_report(&ih->input),
				  ktime_get());
	err = hidi2c_life_try(&ih->life, rung, why);
	if (!err && rung >= HIDI2C_RUNG_ENUMERATE && ++ih->hid_probes < HID_PROBES &&
	    !quirk(ih, HIDI2C_QUIRK_SINGLE_TRY))
		err = hidi2c_hid_probe_error(&ih->hid);

	if (!err)
		succeeded(ih);
	else if (!hidi2c_parked(&ih->owner))
		failed(ih, err);
	complete(&ih->owner.first_try);
}

static void hidi2c_work(struct work_struct *work)
{
	struct hidi2c *ih = container_of(work, struct hidi2c, owner.work.work);
	unsigned long evidence;
	unsigned int cause;

	if (hidi2c_parked(&ih->owner))
		return;

	evidence = xchg(&ih->owner.evidence, 0);
	for_each_set_bit(cause, &evidence, HIDI2C_CAUSES)
		weigh(ih, cause);

	if (ih->ladder.rung) {
		if (ktime_get() >= ih->ladder.due)
			make_try(ih);
	} else if (ih->resend_at && ktime_get() >= ih->resend_at) {
		resend(ih);
	}

	if (ih->ladder.rung || ih->resend_at)
		work_at(ih, ih->ladder.rung ? ih->ladder.due : ih->resend_at);
}

/* Makes the caller the owner. */
static void park(struct hidi2c *ih)
{
	WRITE_ONCE(ih->owner.parked, true);
	wake_up_all(&ih->owner.wait);
	cancel_delayed_work_sync(&ih->owner.work);

	/* No request may be left waiting for the work. */
	if (ih->owner.state != HIDI2C_RUNNING)
		hidi2c_gate_set(&ih->hid, HIDI2C_GATE_SHUT);
}

static void unpark(struct hidi2c *ih)
{
	WRITE_ONCE(ih->owner.parked, false);
	mod_delayed_work(hidi2c_queue, &ih->owner.work, 0);
}

static void stop(struct hidi2c *ih, bool sleep)
{
	hidi2c_life_rest(&ih->life, sleep);
	/* Evidence has queued it meanwhile. */
	cancel_delayed_work_sync(&ih->owner.work);
}

static struct hidi2c *create(struct device *dev, struct hidi2c_node *node,
			     const struct hidi2c_facts *facts)
{
	struct hidi2c *ih = devm_kzalloc(dev, sizeof(*ih), GFP_KERNEL);
	int err;

	if (!ih)
		return ERR_PTR(-ENOMEM);

	ih->node = node;
	atomic_set(&ih->probing, true);
	ih->life = (struct hidi2c_life) {
		.owner = &ih->owner, .hid = &ih->hid, .input = &ih->input, .wire = &ih->wire,
		.quirks = &ih->quirks, .node = node, .facts = *facts,
	};
	dev_set_drvdata(dev, &ih->life);

	hidi2c_owner_init(&ih->owner, dev, hidi2c_queue, hidi2c_work);
	hidi2c_quirks_init(&ih->quirks);
	hidi2c_wire_init(&ih->wire, &ih->owner, &ih->quirks);
	hidi2c_hid_init(&ih->hid, &ih->owner, &ih->wire, &ih->input, &ih->quirks,
			facts->hid_quirks);
	err = hidi2c_input_init(&ih->input, &ih->owner, &ih->wire, &ih->quirks, facts->get_line);
	return err ? ERR_PTR(err) : ih;
}

int hidi2c_probe(struct i2c_client *client,
		 int (*describe)(struct i2c_client *client, struct hidi2c_facts *facts))
{
	struct hidi2c_facts facts = { .descriptor_register = -ENODATA, .dsm_functions = -ENODATA };
	struct hidi2c_node *node = hidi2c_node_claim(client);
	struct hidi2c *ih;
	int err;

	if (IS_ERR(node))
		return PTR_ERR(node);

	err = describe(client, &facts);
	hidi2c_node_set_facts(node, &facts);
	if (err) {
		trace_hidi2c_step(&client->dev, HIDI2C_STEP_FIRMWARE, err);
		hidi2c_node_set_result(node, HIDI2C_STEP_FIRMWARE, err);
		return err == -EPROBE_DEFER ? err : -ENODEV;
	}

	ih = create(&client->dev, node, &facts);
	if (IS_ERR(ih))
		return PTR_ERR(ih);

	err = hidi2c_life_begin(&ih->life);
	trace_hidi2c_step(&client->dev, HIDI2C_STEP_FIRMWARE, err);
	if (err) {
		hidi2c_node_set_result(node, HIDI2C_STEP_FIRMWARE, err);
		give_up(ih, err, false);
	} else {
		enter_ladder(ih, HIDI2C_CAUSE_START);
		unpark(ih);
		wait_for_completion_timeout(&ih->owner.first_try, msecs_to_jiffies(PROBE_WAIT_MS));
	}

	if (atomic_xchg(&ih->probing, false))
		return 0;
	hidi2c_remove(client);
	return -ENODEV;
}

void hidi2c_remove(struct i2c_client *client)
{
	struct hidi2c *ih = to_hidi2c(&client->dev);

	park(ih);
	hidi2c_hid_destroy(&ih->hid);
	stop(ih, !quirk(ih, HIDI2C_QUIRK_STAY_AWAKE));
	hidi2c_input_free(&ih->input);
	hidi2c_life_end(&ih->life);
}

void hidi2c_shutdown(struct i2c_client *client)
{
	struct hidi2c *ih = to_hidi2c(&client->dev);

	park(ih);
	stop(ih, true);
	hidi2c_input_release_irq(&ih->input);
}

int hidi2c_prepare(struct device *dev)
{
	down(&to_hidi2c(dev)->owner.awake);
	return 0;
}

void hidi2c_complete(struct device *dev)
{
	hidi2c_allow_sleep(&to_hidi2c(dev)->owner);
}

int hidi2c_suspend(struct device *dev)
{
	struct i2c_client *client = to_i2c_client(dev);
	struct hidi2c *ih = to_hidi2c(dev);
	int err;

	park(ih);
	err = hidi2c_hid_suspend(&ih->hid);
	if (err) {
		unpark(ih);
		return err;
	}

	/* The I2C core arms the line for wake-up, and a stuck one would end every sleep. */
	hidi2c_input_tell(&ih->input, HIDI2C_EV_SLEEP);
	ih->wake_irq_cleared = (client->flags & I2C_CLIENT_WAKE) && client->irq > 0 &&
			       !hidi2c_input_trusted(&ih->input) &&
			       device_property_match_string(dev, "interrupt-names", "wakeup") < 0;
	if (ih->wake_irq_cleared)
		dev_pm_clear_wake_irq(dev);

	stop(ih, !quirk(ih, HIDI2C_QUIRK_STAY_AWAKE));
	hidi2c_life_suspend(&ih->life);

	/* A device that is being let go stays failed. */
	if (hidi2c_hid_exists(&ih->hid) || ih->owner.state != HIDI2C_FAILED)
		hidi2c_set_state(&ih->owner, HIDI2C_SUSPENDED);
	return 0;
}

/* Only queues the work, so that no device holds up the system's resume. */
int hidi2c_resume(struct device *dev)
{
	struct hidi2c *ih = to_hidi2c(dev);
	bool up_before = hidi2c_hid_exists(&ih->hid);

	if (ih->wake_irq_cleared)
		dev_pm_set_wake_irq(dev, to_i2c_client(dev)->irq);
	if (ih->owner.state == HIDI2C_FAILED)
		return 0;

	enter_ladder(ih, HIDI2C_CAUSE_WAKE);
	hidi2c_set_state(&ih->owner, up_before ? HIDI2C_WAKING : HIDI2C_STARTING);
	hidi2c_gate_set(&ih->hid, HIDI2C_GATE_CLOSED);
	unpark(ih);
	return 0;
}

int hidi2c_core_init(void)
{
	int err;

	hidi2c_rules_set_strict(true);
	hidi2c_queue = alloc_workqueue(HIDI2C_NAME, WQ_UNBOUND, 0);
	if (!hidi2c_queue)
		return -ENOMEM;
	err = hidi2c_nodes_init();
	if (err)
		destroy_workqueue(hidi2c_queue);
	return err;
}

/* After the I2C driver is gone. */
void hidi2c_core_exit(void)
{
	hidi2c_nodes_exit();
	destroy_workqueue(hidi2c_queue);
}
