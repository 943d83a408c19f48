/* SPDX-License-Identifier: GPL-2.0 */
#ifndef HIDI2C_LADDER_H
#define HIDI2C_LADDER_H

#include <linux/ktime.h>
#include <linux/types.h>

#include "evidence.h"

/* Each rung does all that the rungs below it do. */
enum hidi2c_rung {
	HIDI2C_RUNG_NONE,
	HIDI2C_RUNG_MODES,	/* a replay, which is harmless and needs no ladder */
	HIDI2C_RUNG_POWER,
	HIDI2C_RUNG_RESET,
	HIDI2C_RUNG_ENUMERATE,
	HIDI2C_RUNG_CUT,
};

/**
 * struct hidi2c_ladder - what a device needs next, and when
 * @rung: the next thing to try
 * @due: not before this time
 * @asked: the owner asked for that try, so no limit on cuts holds
 * @failures: tries in a row that failed
 * @failing_since: when the first transfer failed
 * @refused_since: the same, since the controller last timed out
 * @timed_out: it has, in these tries
 * @cuts: automatic ones, since the device was last healthy for long
 * @last_cut: when the last of any kind was
 * @healthy_since: when the last try succeeded
 */
struct hidi2c_ladder {
	enum hidi2c_rung rung;
	ktime_t due;
	bool asked;
	unsigned int failures;
	ktime_t failing_since;
	ktime_t refused_since;
	bool timed_out;
	unsigned int cuts;
	ktime_t last_cut;
	ktime_t healthy_since;
};

void hidi2c_ladder_enter(struct hidi2c_ladder *ladder, enum hidi2c_cause cause,
			 unsigned long quirks, ktime_t now);
enum hidi2c_rung hidi2c_ladder_take(struct hidi2c_ladder *ladder, bool may_cut,
				    ktime_t last_report, ktime_t now);
void hidi2c_ladder_failed(struct hidi2c_ladder *ladder, int err, unsigned long quirks,
			  ktime_t now);
bool hidi2c_ladder_held_enough(struct hidi2c_ladder *ladder, ktime_t now);
void hidi2c_ladder_done(struct hidi2c_ladder *ladder, ktime_t now);

#endif
