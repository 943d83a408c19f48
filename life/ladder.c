// SPDX-License-Identifier: GPL-2.0
/*
 * Given evidence of a fault, decide what to do next and when. Pure policy: the
 * time is an argument, and nothing here touches the device.
 *
 * A fault enters the ladder at the lowest rung that can mend it. Tries that
 * fail climb it, with pauses that grow. There is a limit on the rate, and none
 * on the total: some pads reset themselves every day.
 */

#include <linux/errno.h>
#include <linux/log2.h>
#include <linux/minmax.h>

#include "quirks/quirks.h"
#include "life/ladder.h"

#define SPACING_MS		100	/* from one recovery to the next */
#define FIRST_PAUSE_MS		20	/* doubles with each failure ... */
#define LONG_PAUSE_MS		1500	/* ... up to this, */
#define SLOWDOWN		32	/* then is this part of the fault's age, */
#define LONGEST_PAUSE_MS	30000	/* up to this */
#define PATIENT_TRIES		7	/* of one rung, about 1.3 s: most faults pass */
#define LOST_WRITE_TRIES	2	/* a device may refuse some write for good */
#define FORGET_MS		10000
#define GIVE_UP_MS		10000
#define LATE_RESUME_MS		1500

static const enum hidi2c_rung first_rung[HIDI2C_CAUSES] = {
	[HIDI2C_CAUSE_SELF_RESET]	= HIDI2C_RUNG_MODES,
	[HIDI2C_CAUSE_MOUSE_MODE]	= HIDI2C_RUNG_MODES,
	[HIDI2C_CAUSE_LOST_WRITE]	= HIDI2C_RUNG_POWER,
	[HIDI2C_CAUSE_STORM]		= HIDI2C_RUNG_POWER,
	[HIDI2C_CAUSE_RELAPSE]		= HIDI2C_RUNG_RESET,
	[HIDI2C_CAUSE_RESTART]		= HIDI2C_RUNG_ENUMERATE,
};

/* Waking is the same climb, without a fault. What sleep cut short is still to do. */
void hidi2c_ladder_wake(struct hidi2c_ladder *ladder, unsigned long quirks, ktime_t now)
{
	enum hidi2c_rung rung = HIDI2C_RUNG_POWER;

	if (quirks & HIDI2C_QUIRK_RESET_ON_RESUME)
		rung = HIDI2C_RUNG_RESET;

	*ladder = (struct hidi2c_ladder) {
		.rung = max(ladder->rung, rung),
		.due = ktime_add_ms(now, quirks & HIDI2C_QUIRK_LATE_RESUME ? LATE_RESUME_MS : 0),
	};
}

/* Return: whether @cause counts as a new recovery. */
bool hidi2c_ladder_fault(struct hidi2c_ladder *ladder, enum hidi2c_cause cause,
			 unsigned long quirks, ktime_t now)
{
	if (cause != HIDI2C_CAUSE_RESTART && (quirks & HIDI2C_QUIRK_SINGLE_TRY))
		return false;

	if (ktime_ms_delta(now, ladder->tried) > FORGET_MS)
		ladder->lost_writes = 0;

	switch (cause) {
	case HIDI2C_CAUSE_LOST_WRITE:
		if (ladder->lost_writes == LOST_WRITE_TRIES)
			return false;
		ladder->lost_writes++;
		break;
	case HIDI2C_CAUSE_STORM:
		ladder->storm_reset = false;
		break;
	case HIDI2C_CAUSE_RELAPSE:
		/* A line that RESET did not free is stuck, and polling serves. */
		if (ladder->storm_reset || (quirks & HIDI2C_QUIRK_AVOID_RESET))
			return false;
		ladder->storm_reset = true;
		break;
	default:
		break;
	}

	if (cause == HIDI2C_CAUSE_RESTART && (ladder->failures || !ladder->rung))
		ladder->due = now;
	else if (!ladder->rung)
		ladder->due = ktime_add_ms(ladder->tried, SPACING_MS);
	ladder->rung = max(ladder->rung, first_rung[cause]);
	return true;
}

void hidi2c_ladder_failed(struct hidi2c_ladder *ladder, int err, unsigned long quirks,
			  ktime_t now)
{
	unsigned int doublings = min_t(unsigned int, ladder->failures, ilog2(LONG_PAUSE_MS));
	s64 pause = min(FIRST_PAUSE_MS << doublings, LONG_PAUSE_MS);
	s64 slow;

	if (!ladder->failures++)
		ladder->failing_since = now;
	if (err == -ETIMEDOUT) {
		/* Each of these holds a bus that others may share, for about a second. */
		ladder->timed_out = now;
		pause = LONG_PAUSE_MS;
	}
	slow = div_s64(ktime_ms_delta(now, ladder->failing_since), SLOWDOWN);
	ladder->due = ktime_add_ms(now, clamp_t(s64, slow, pause, LONGEST_PAUSE_MS));

	/* A try that fails leaves input off, which only a power-on undoes. */
	if (ladder->rung < HIDI2C_RUNG_POWER)
		ladder->rung = HIDI2C_RUNG_POWER;
	if (ladder->failures >= PATIENT_TRIES && ladder->rung < HIDI2C_RUNG_ENUMERATE &&
	    !(quirks & HIDI2C_QUIRK_AVOID_RESET))
		ladder->rung++;
}

void hidi2c_ladder_done(struct hidi2c_ladder *ladder)
{
	ladder->rung = HIDI2C_RUNG_NONE;
	ladder->failures = 0;
}

/*
 * Whether to let go of a device that has never worked. A controller that times
 * out says nothing about the device, so that time does not count.
 */
bool hidi2c_ladder_hopeless(const struct hidi2c_ladder *ladder, int err, ktime_t now)
{
	if (err == -ENODEV || err == -EMSGSIZE)
		return true;
	return ktime_ms_delta(now, max(ladder->failing_since, ladder->timed_out)) > GIVE_UP_MS;
}
