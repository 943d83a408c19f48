/* SPDX-License-Identifier: GPL-2.0 */
#ifndef HIDI2C_EVIDENCE_H
#define HIDI2C_EVIDENCE_H

/* What was seen to be wrong. Documentation/healing.md says what each earns. */
enum hidi2c_cause {
	/* Hints */
	HIDI2C_CAUSE_SELF_RESET,	/* a length of 0 that nothing asked for */
	HIDI2C_CAUSE_LATE_ANSWER,	/* to our own RESET */
	HIDI2C_CAUSE_MOUSE_MODE,
	HIDI2C_CAUSE_LOST_WRITE,
	HIDI2C_CAUSE_BUS,		/* reads fail */
	/* Proof against the interrupt */
	HIDI2C_CAUSE_LOST_IRQ,
	HIDI2C_CAUSE_STORM,
	/* Proof against the device, which alone earns the ladder */
	HIDI2C_CAUSE_START,		/* the first try at start-up failed */
	HIDI2C_CAUSE_WAKE,		/* the first try after sleep failed */
	HIDI2C_CAUSE_RELAPSE,		/* a storm from the moment of waking */
	HIDI2C_CAUSE_HANG,		/* every read has failed for seconds */
	HIDI2C_CAUSE_RESTART,
	HIDI2C_CAUSES
};

#endif
