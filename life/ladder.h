/* SPDX-License-Identifier: GPL-2.0 */
#ifndef HIDI2C_RECOVERY_H
#define HIDI2C_RECOVERY_H

#include <linux/ktime.h>
#include <linux/types.h>

/* What was seen to be wrong. */
enum hidi2c_cause {
	HIDI2C_CAUSE_START,		/* the first try at start-up failed */
	HIDI2C_CAUSE_WAKE,		/* the first try after sleep failed */
	HIDI2C_CAUSE_SELF_RESET,
	HIDI2C_CAUSE_MOUSE_MODE,
	HIDI2C_CAUSE_LOST_WRITE,	/* the HID driver could not set its modes */
	HIDI2C_CAUSE_LOST_IRQ,
	HIDI2C_CAUSE_STORM,
	HIDI2C_CAUSE_RELAPSE,		/* the storm came back with the interrupt */
	HIDI2C_CAUSE_RESTART,
	HIDI2C_CAUSES
};

/* Each rung does all that the rungs below it do. */
enum hidi2c_rung {
	HIDI2C_RUNG_NONE,
	HIDI2C_RUNG_MODES,
	HIDI2C_RUNG_POWER,
	HIDI2C_RUNG_RESET,
	HIDI2C_RUNG_ENUMERATE,
};

/**
 * struct hidi2c_ladder - what a device needs next, and when
 * @rung: the next thing to try
 * @due: not before this time
 * @tried: when the last try began
 * @failures: tries in a row that failed
 * @failing_since: when the first of them did
 * @timed_out: when the I2C controller last timed out
 * @lost_writes: tries that lost writes have asked for lately
 * @storm_reset: the present storm has had its RESET
 */
struct hidi2c_ladder {
	enum hidi2c_rung rung;
	ktime_t due;
	ktime_t tried;
	unsigned int failures;
	ktime_t failing_since;
	ktime_t timed_out;
	unsigned int lost_writes;
	bool storm_reset;
};

void hidi2c_ladder_wake(struct hidi2c_ladder *ladder, unsigned long quirks, ktime_t now);
bool hidi2c_ladder_fault(struct hidi2c_ladder *ladder, enum hidi2c_cause cause,
			 unsigned long quirks, ktime_t now);
void hidi2c_ladder_failed(struct hidi2c_ladder *ladder, int err, unsigned long quirks,
			  ktime_t now);
void hidi2c_ladder_done(struct hidi2c_ladder *ladder);
bool hidi2c_ladder_hopeless(const struct hidi2c_ladder *ladder, int err, ktime_t now);

#endif
