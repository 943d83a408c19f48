// SPDX-License-Identifier: GPL-2.0
/*
 * The five steps that bring a device up: firmware, HID descriptor, SET_POWER,
 * RESET and report descriptor. A try runs those that its rung calls for.
 *
 * Start-up keeps Windows' pace, and the sentinel, which answers RESET, proves
 * that the device kept up. Where the pace may be what failed, each power-on is
 * followed by HIDI2C_SETTLE_MS, as under stock.
 */

#include <linux/delay.h>
#include <linux/slab.h>

#include "life/life.h"
#include "trace.h"

#define CUT_MS			100
#define POWER_ON_MS		1
#define BLIND_RESET_MS		100	/* when no sentinel is to be expected */
#define SENTINEL_MS		1000
#define LONGEST_RESET_MS	5000	/* that the protocol allows */
#define OUTWAIT_MS		100
#define SLOW_BOOT_MS		1100
#define REST_AFTER_SLEEP_MS	50

static bool quirk(struct hidi2c_life *life, unsigned long which)
{
	return hidi2c_quirk(life->quirks, which);
}

/* With input off. */
static void power_down(struct hidi2c_life *life, bool cut)
{
	if (life->facts.power_down && !life->unpowered) {
		life->facts.power_down(life->facts.data, cut);
		life->awake = false;
	}
	life->unpowered = true;
}

static int power_up(struct hidi2c_life *life)
{
	int err = life->facts.power_up ? life->facts.power_up(life->facts.data) : 0;

	life->unpowered = !!err;
	return err;
}

/* Parking does not cut this short, so suspend and removal find the power on. */
static void cut(struct hidi2c_life *life)
{
	if (life->facts.power_down) {
		hidi2c_count(life->owner, HIDI2C_COUNT_CUTS);
		hidi2c_input_release_irq(life->input);
		hidi2c_hid_note_reset(life->hid, true);
		life->needs_reset = true;
	}
	power_down(life, true);
	if (life->facts.power_down)
		msleep(CUT_MS);
}

bool hidi2c_life_may_cut(struct hidi2c_life *life)
{
	return life->answered && !hidi2c_node_has_sibling(life->node, life->owner->dev);
}

bool hidi2c_life_has_rival(struct hidi2c_life *life)
{
	return life->facts.has_rival && life->facts.has_rival(life->owner->dev);
}

static int power_on(struct hidi2c_life *life)
{
	int err = hidi2c_command(life->wire, HIDI2C_CMD_POWER_ON);

	if (err)
		return err;
	life->awake = true;
	/* For a device whose HID descriptor comes from a file, this was the first answer. */
	life->answered = true;
	hidi2c_node_set_answered(life->node);

	/* Only now: a read before the power-on hangs a Weida chip. */
	hidi2c_input_listen(life->input);
	if (life->slow || quirk(life, HIDI2C_QUIRK_SLOW_START))
		return hidi2c_sleep_until(life->owner, hidi2c_settled_at(life->wire));
	return hidi2c_sleep_until(life->owner, hidi2c_after_on(life->wire, POWER_ON_MS));
}

static int send_reset(struct hidi2c_life *life)
{
	int err = hidi2c_input_reset(life->input);

	/* One that failed may yet have arrived. */
	life->reset_at = ktime_get();
	life->needs_reset = true;
	hidi2c_hid_note_reset(life->hid, life->occasion != HIDI2C_FOR_WAKE);
	return err;
}

static enum hidi2c_sentinel await(struct hidi2c_life *life, unsigned int ms)
{
	return hidi2c_input_await(life->input, ktime_add_ms(life->reset_at, ms));
}

static int finish_reset(struct hidi2c_life *life)
{
	bool single_try = quirk(life, HIDI2C_QUIRK_SINGLE_TRY);
	enum hidi2c_sentinel sentinel = await(life, BLIND_RESET_MS);
	bool expected = !quirk(life, HIDI2C_QUIRK_SILENT_RESET) &&
			hidi2c_input_trusted(life->input);

	if (!sentinel && expected) {
		/* Boot, module load and suspend all wait for probe. */
		complete(&life->owner->first_try);
		sentinel = await(life, single_try ? LONGEST_RESET_MS : SENTINEL_MS);
	}
	if (!sentinel && expected) {
		if (single_try || hidi2c_parked(life->owner))
			return -ETIME;

		/* The device may not have been listening yet. */
		if (life->reset_at < hidi2c_settled_at(life->wire)) {
			int err = send_reset(life);

			/* Or it is still busy with the first, and refuses this one. */
			sentinel = err ? HIDI2C_SENTINEL_NONE : await(life, BLIND_RESET_MS);
		}
		/* Every such device on record works all the same, unless its line is dead. */
		if (!sentinel)
			hidi2c_input_tell(life->input, HIDI2C_EV_NO_SENTINEL);
	}

	life->reset_unconfirmed = sentinel != HIDI2C_SENTINEL_SURE || !expected;
	if (!life->reset_unconfirmed)
		return 0;
	return hidi2c_sleep_until(life->owner, ktime_add_ms(life->reset_at, BLIND_RESET_MS));
}

/*
 * Whether the device may still be resetting. It can refuse or garble transfers
 * then, and another RESET would only start that anew.
 */
static bool may_be_resetting(struct hidi2c_life *life)
{
	return life->reset_unconfirmed && !quirk(life, HIDI2C_QUIRK_SINGLE_TRY) &&
	       ktime_ms_delta(ktime_get(), life->reset_at) < LONGEST_RESET_MS;
}

static bool outwait(struct hidi2c_life *life)
{
	return !hidi2c_sleep_until(life->owner, hidi2c_in_ms(OUTWAIT_MS));
}

static int reset(struct hidi2c_life *life)
{
	int err = send_reset(life);

	if (!err && !life->report_desc && !life->slow && quirk(life, HIDI2C_QUIRK_OVERLAP) &&
	    !quirk(life, HIDI2C_QUIRK_SLOW_START))
		hidi2c_read_early_copy(life);
	if (!err)
		err = finish_reset(life);
	hidi2c_input_tell(life->input, HIDI2C_EV_RESET_OVER);

	/* SiS needs another power-on, and so may any device that only ever met Linux. */
	if (!err && !quirk(life, HIDI2C_QUIRK_SINGLE_POWER_ON)) {
		do {
			err = power_on(life);
		} while (err && may_be_resetting(life) && outwait(life));
	}
	return err;
}

static int read_report_desc(struct hidi2c_life *life)
{
	bool patient;
	int err;

	do {
		patient = may_be_resetting(life);
		err = hidi2c_read_report_desc(life, !patient);
	} while (err && patient && outwait(life));
	return err;
}

static const struct {
	int (*run)(struct hidi2c_life *life);
	enum hidi2c_rung rung;		/* the lowest that needs it */
} steps[] = {
	[HIDI2C_STEP_DESCRIPTOR]	= { hidi2c_read_descriptor,	HIDI2C_RUNG_ENUMERATE },
	[HIDI2C_STEP_POWER]		= { power_on,			HIDI2C_RUNG_POWER },
	[HIDI2C_STEP_RESET]		= { reset,			HIDI2C_RUNG_RESET },
	[HIDI2C_STEP_REPORT_DESC]	= { read_report_desc,		HIDI2C_RUNG_ENUMERATE },
};

static int run_steps(struct hidi2c_life *life, enum hidi2c_rung rung)
{
	int err = 0;

	life->step = HIDI2C_STEP_FIRMWARE;
	if (rung == HIDI2C_RUNG_CUT)
		cut(life);
	if (life->unpowered)
		err = power_up(life);

	for (int step = HIDI2C_STEP_DESCRIPTOR; !err && step < HIDI2C_STEPS; step++) {
		if (rung < steps[step].rung)
			continue;
		life->step = step;
		err = hidi2c_parked(life->owner) ? -ECANCELED : steps[step].run(life);
		trace_hidi2c_step(life->owner->dev, step, err);
	}

	if (!err && rung >= HIDI2C_RUNG_RESET && quirk(life, HIDI2C_QUIRK_SLOW_BOOT))
		err = power_on(life) ?: hidi2c_sleep_until(life->owner, hidi2c_in_ms(SLOW_BOOT_MS));
	return err;
}

/* With the gate not open. If it succeeds, input and requests flow. */
int hidi2c_life_try(struct hidi2c_life *life, enum hidi2c_rung rung, enum hidi2c_occasion occasion)
{
	int err;

	/* What a failure or a sleep cut short is still to do. */
	if (!life->report_desc)
		rung = max(rung, HIDI2C_RUNG_ENUMERATE);
	else if (life->needs_reset)
		rung = max(rung, HIDI2C_RUNG_RESET);

	life->occasion = occasion;
	life->slow = (life->again && life->step >= HIDI2C_STEP_RESET) ||
		     occasion == HIDI2C_FOR_RESTART ||
		     (occasion == HIDI2C_FOR_WAKE && rung >= HIDI2C_RUNG_RESET);

	hidi2c_input_set(life->input, HIDI2C_INPUT_OFF);
	err = run_steps(life, rung);
	kfree(life->early_copy);
	life->early_copy = NULL;

	if (!err) {
		life->needs_reset = false;
		hidi2c_input_set(life->input, HIDI2C_INPUT_ON);
		err = hidi2c_hid_restore(life->hid, life->report_desc, life->report_desc_size);
	}
	if (!err && rung >= HIDI2C_RUNG_RESET && quirk(life, HIDI2C_QUIRK_LATE_POWER_ON))
		err = power_on(life);

	hidi2c_wire_insist(life->wire, false);
	life->again = err && err != -ECANCELED;
	return err;
}

/* Stops requests and input, and with @sleep tells the device so, if it is listening. */
void hidi2c_life_rest(struct hidi2c_life *life, bool sleep)
{
	hidi2c_gate_set(life->hid, HIDI2C_GATE_SHUT);

	if (sleep && life->awake) {
		/* The interrupt goes last, so that no unread report holds the line. */
		hidi2c_input_set(life->input, HIDI2C_INPUT_LISTEN);
		life->awake = false;
		/* A failure is of no use to anyone: the system sleeps, or we leave, regardless. */
		hidi2c_command(life->wire, HIDI2C_CMD_SLEEP);
		if (quirk(life, HIDI2C_QUIRK_REST_AFTER_SLEEP))
			msleep(REST_AFTER_SLEEP_MS);
	}
	hidi2c_input_set(life->input, HIDI2C_INPUT_OFF);
}

/* After hidi2c_life_rest(), for a system sleep. */
void hidi2c_life_suspend(struct hidi2c_life *life)
{
	if (life->facts.power_down)
		hidi2c_input_release_gpio(life->input);
	if (life->facts.switches_power && !device_may_wakeup(life->owner->dev))
		power_down(life, false);
}

/* The rest of a try that succeeded, for which nobody should have to wait. */
void hidi2c_life_settle(struct hidi2c_life *life)
{
	if (hidi2c_sleep_until(life->owner, hidi2c_settled_at(life->wire)))
		return;
	/* Confirms the modes that went early. */
	hidi2c_modes_replay(life->hid, false);
	if (life->facts.power_down)
		hidi2c_input_request_gpio(life->input);
}

/* The rest of step 1, once the front end has given the facts. */
int hidi2c_life_begin(struct hidi2c_life *life)
{
	struct device *dev = life->owner->dev;

	life->step = HIDI2C_STEP_FIRMWARE;
	life->unpowered = life->facts.switches_power;
	hidi2c_quirks_identify(life->quirks,
			       &(struct hidi2c_identity){ life->facts.id, dev_name(dev) });
	return hidi2c_overrides_demand(&life->overrides, dev, life->facts.id);
}

void hidi2c_life_end(struct hidi2c_life *life)
{
	if (life->facts.switches_power)
		power_down(life, false);
	hidi2c_overrides_free(&life->overrides);
	kfree(life->report_desc);
}
