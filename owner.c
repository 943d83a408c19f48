// SPDX-License-Identifier: GPL-2.0
/*
 * How news reaches a device's owner, and from there the log, sysfs and the trace.
 */

#include "life/ladder.h"
#include "owner.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

static const char * const state_names[] = {
	[HIDI2C_STARTING]	= "starting",
	[HIDI2C_RUNNING]	= "running",
	[HIDI2C_RECOVERING]	= "recovering",
	[HIDI2C_SUSPENDED]	= "suspended",
	[HIDI2C_WAKING]		= "waking",
	[HIDI2C_FAILED]		= "failed",
};

static const struct {
	const char *name;
	enum hidi2c_rung rung;	/* that it earns, for the trace */
	const char *text;	/* logged the first time only; sysfs counts the rest */
} causes[HIDI2C_CAUSES] = {
	[HIDI2C_CAUSE_SELF_RESET] = { "self_reset" },
	[HIDI2C_CAUSE_LATE_ANSWER] = { "late_answer", HIDI2C_RUNG_MODES },
	[HIDI2C_CAUSE_MOUSE_MODE] = { "mouse_mode", HIDI2C_RUNG_MODES,
		"sent a mouse report; setting touchpad mode again" },
	[HIDI2C_CAUSE_LOST_WRITE] = { "lost_write", HIDI2C_RUNG_MODES,
		"its settings did not get through the I2C bus; sending them again" },
	[HIDI2C_CAUSE_BUS] = { "bus", HIDI2C_RUNG_NONE,
		"transfers on the I2C bus fail; reading until one succeeds" },
	[HIDI2C_CAUSE_LOST_IRQ] = { "lost_interrupt", HIDI2C_RUNG_NONE,
		"has input but no interrupt; setting that up again, and polling until it comes" },
	[HIDI2C_CAUSE_STORM] = { "storm", HIDI2C_RUNG_NONE,
		"the interrupt line is stuck; polling while that lasts" },
	[HIDI2C_CAUSE_START] = { "start", HIDI2C_RUNG_ENUMERATE },
	[HIDI2C_CAUSE_WAKE] = { "wake", HIDI2C_RUNG_POWER, "did not wake at once; trying again" },
	[HIDI2C_CAUSE_RELAPSE] = { "relapse", HIDI2C_RUNG_RESET,
		"has sent nothing but empty interrupts since waking; resetting it" },
	[HIDI2C_CAUSE_HANG] = { "hang", HIDI2C_RUNG_CUT,
		"has not answered on the I2C bus for seconds; starting it afresh" },
	[HIDI2C_CAUSE_RESTART] = { "restart", HIDI2C_RUNG_CUT },
};

void hidi2c_owner_init(struct hidi2c_owner *owner, struct device *dev,
		       struct workqueue_struct *queue, work_func_t work)
{
	owner->dev = dev;
	owner->queue = queue;
	INIT_DELAYED_WORK(&owner->work, work);
	init_waitqueue_head(&owner->wait);
	init_completion(&owner->first_try);
	sema_init(&owner->awake, 1);
}

void hidi2c_set_state(struct hidi2c_owner *owner, enum hidi2c_state state)
{
	if (state != owner->state)
		trace_hidi2c_state(owner->dev, state_names[state]);
	WRITE_ONCE(owner->state, state);
}

const char *hidi2c_state_name(const struct hidi2c_owner *owner)
{
	return state_names[READ_ONCE(owner->state)];
}

/* From any context. The owner weighs the evidence, and records it if it acts. */
void hidi2c_tell(struct hidi2c_owner *owner, enum hidi2c_cause cause)
{
	if (!causes[cause].rung && cause != HIDI2C_CAUSE_LOST_IRQ)
		hidi2c_record(owner, cause);	/* It asks nothing of the owner. */
	else if (!test_and_set_bit(cause, &owner->evidence))
		mod_delayed_work(owner->queue, &owner->work, 0);
}

void hidi2c_record(struct hidi2c_owner *owner, enum hidi2c_cause cause)
{
	trace_hidi2c_recovery(owner->dev, causes[cause].name, causes[cause].rung);
	if (atomic_inc_return(&owner->counters[HIDI2C_COUNT_RECOVERIES + cause]) == 1 &&
	    causes[cause].text)
		dev_info(owner->dev, "%s\n", causes[cause].text);
}

/* Return: 0, or -ECANCELED as soon as the work is to be parked. */
int hidi2c_sleep_until(struct hidi2c_owner *owner, ktime_t time)
{
	if (ktime_before(ktime_get(), time))
		wait_event_hrtimeout(owner->wait, hidi2c_parked(owner), hidi2c_time_to(time));
	return hidi2c_parked(owner) ? -ECANCELED : 0;
}

/* For what must not meet a system sleep: adding or removing children, reading files. */
int hidi2c_stay_awake(struct hidi2c_owner *owner)
{
	while (down_trylock(&owner->awake))
		if (hidi2c_sleep_until(owner, hidi2c_in_ms(HIDI2C_RETRY_LOCK_MS)))
			return -ECANCELED;
	return 0;
}

void hidi2c_allow_sleep(struct hidi2c_owner *owner)
{
	up(&owner->awake);
}
