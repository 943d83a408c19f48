// SPDX-License-Identifier: GPL-2.0
/*
 * Given proof that a device does not work, decide what to try next and when.
 * Pure policy: the time is an argument, and nothing here touches the device.
 *
 * Most faults pass, so the rung rises with the fault's age and not with the
 * number of tries. The tries grow rarer, and never end.
 */

#include <linux/errno.h>
#include <linux/minmax.h>

#include "life/ladder.h"
#include "quirks/quirks.h"

#define FIRST_PAUSE_MS		20	/* doubles with each failure ... */
#define PAUSE_MS		100	/* ... up to this, */
#define EAGER_MS		10000	/* and after this long ... */
#define SLOWDOWN		32	/* ... is this part of the fault's age, */
#define LONGEST_PAUSE_MS	30000	/* up to this */

#define RESET_AFTER_MS		1000
#define CUT_AFTER_MS		5000	/* also from the last cut, and from the last report */
#define MAX_CUTS		3
#define HEALTHY_MS		60000	/* and the cuts are forgotten */

#define HOLD_MS			900	/* for a part that has never answered */
#define LATE_RESUME_MS		1500

static void rise(struct hidi2c_ladder *ladder, unsigned long quirks, ktime_t now)
{
	s64 age = ktime_ms_delta(now, ladder->failing_since);

	if (age >= RESET_AFTER_MS && !(quirks & HIDI2C_QUIRK_AVOID_RESET))
		ladder->rung = max(ladder->rung,
				   age < CUT_AFTER_MS ? HIDI2C_RUNG_RESET : HIDI2C_RUNG_CUT);
}

/* Start-up and waking are the same climb as a recovery, without a fault. */
void hidi2c_ladder_enter(struct hidi2c_ladder *ladder, enum hidi2c_cause cause,
			 unsigned long quirks, ktime_t now)
{
	if (!ladder->rung && ktime_ms_delta(now, ladder->healthy_since) >= HEALTHY_MS)
		ladder->cuts = 0;
	hidi2c_ladder_done(ladder, ladder->healthy_since);
	ladder->rung = HIDI2C_RUNG_POWER;
	ladder->due = now;

	switch (cause) {
	case HIDI2C_CAUSE_START:
		ladder->rung = HIDI2C_RUNG_ENUMERATE;
		break;
	case HIDI2C_CAUSE_WAKE:
		if (quirks & HIDI2C_QUIRK_RESET_ON_RESUME)
			ladder->rung = HIDI2C_RUNG_RESET;
		if (quirks & HIDI2C_QUIRK_LATE_RESUME)
			ladder->due = ktime_add_ms(now, LATE_RESUME_MS);
		break;
	case HIDI2C_CAUSE_RELAPSE:
		ladder->rung = HIDI2C_RUNG_RESET;
		break;
	case HIDI2C_CAUSE_HANG:
		/* Its reads have failed for at least that long. */
		ladder->failing_since = ktime_sub_ms(now, CUT_AFTER_MS);
		rise(ladder, quirks, now);
		break;
	case HIDI2C_CAUSE_RESTART:
		ladder->rung = HIDI2C_RUNG_CUT;
		ladder->asked = true;
		break;
	default:
		/* A hint. */
		ladder->rung = HIDI2C_RUNG_NONE;
	}
}

/* Return: the rung of the try that begins now. */
enum hidi2c_rung hidi2c_ladder_take(struct hidi2c_ladder *ladder, bool may_cut,
				    ktime_t last_report, ktime_t now)
{
	ktime_t spared = max(ladder->last_cut, last_report);
	bool asked = ladder->asked;

	if (ladder->rung != HIDI2C_RUNG_CUT)
		return ladder->rung;

	/* Only a failure raises it again. */
	ladder->rung = HIDI2C_RUNG_ENUMERATE;
	ladder->asked = false;
	if (!may_cut || (!asked && (ladder->cuts == MAX_CUTS ||
				    (spared && ktime_ms_delta(now, spared) < CUT_AFTER_MS))))
		return HIDI2C_RUNG_ENUMERATE;

	ladder->cuts += !asked;
	ladder->last_cut = now;
	return HIDI2C_RUNG_CUT;
}

void hidi2c_ladder_failed(struct hidi2c_ladder *ladder, int err, unsigned long quirks,
			  ktime_t now)
{
	s64 age, pause = min(FIRST_PAUSE_MS << min(ladder->failures, 3U), PAUSE_MS);

	ladder->failures++;
	ladder->failing_since = ladder->failing_since ?: now;
	/* A controller that times out says nothing about the device. */
	ladder->refused_since = err == -ETIMEDOUT ? 0 : ladder->refused_since ?: now;
	ladder->timed_out |= err == -ETIMEDOUT;

	age = ktime_ms_delta(now, ladder->failing_since);
	if (age > EAGER_MS)
		pause = min_t(s64, div_s64(age, SLOWDOWN), LONGEST_PAUSE_MS);
	ladder->due = ktime_add_ms(now, pause);
	rise(ladder, quirks, now);
}

/* After a failure of a part that has never answered. Brings the last try forward. */
bool hidi2c_ladder_held_enough(struct hidi2c_ladder *ladder, ktime_t now)
{
	ktime_t end = ktime_add_ms(ladder->refused_since, HOLD_MS);

	if (!ladder->refused_since)
		return false;
	ladder->due = min(ladder->due, end);
	return now >= end;
}

void hidi2c_ladder_done(struct hidi2c_ladder *ladder, ktime_t now)
{
	*ladder = (struct hidi2c_ladder) {
		.cuts = ladder->cuts,
		.last_cut = ladder->last_cut,
		.healthy_since = now,
	};
}
