/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Bringing a device up and down. Only the owner calls this, so there is no lock.
 */
#ifndef HIDI2C_LIFE_H
#define HIDI2C_LIFE_H

#include "hid/hid.h"
#include "i2c-hid.h"
#include "life/ladder.h"
#include "life/node.h"
#include "quirks/override.h"

/* Why a try is made, which decides its pace and what a RESET in it costs. */
enum hidi2c_occasion {
	HIDI2C_FOR_START,
	HIDI2C_FOR_WAKE,	/* the first try, which is all that stock would do */
	HIDI2C_FOR_FAULT,
	HIDI2C_FOR_RESTART,
};

/* The I2C client's driver data. */
struct hidi2c_life {
	struct hidi2c_owner *owner;
	struct hidi2c_hid *hid;
	struct hidi2c_input *input;
	struct hidi2c_wire *wire;
	struct hidi2c_quirks *quirks;
	struct hidi2c_node *node;
	struct hidi2c_facts facts;
	struct hidi2c_overrides overrides;

	u8 *report_desc;	/* NULL until one that goes with the HID descriptor is read */
	size_t report_desc_size;
	unsigned int doubts[HIDI2C_STEPS];	/* tries that each descriptor has failed */
	bool answered;		/* in this binding */
	bool unpowered;		/* by the front end's hook */
	bool awake;		/* by SET_POWER */
	bool needs_reset;	/* a cut or a RESET was not seen through */

	/* Of the present try, or the last */
	enum hidi2c_step step;
	enum hidi2c_occasion occasion;
	bool again;		/* the one before it failed */
	bool slow;		/* it waits for the device to settle after each power-on */
	ktime_t reset_at;
	bool reset_unconfirmed;
	u8 *early_copy;		/* of the report descriptor, read during the reset */
};

/* descriptors.c */
int hidi2c_read_descriptor(struct hidi2c_life *life);
void hidi2c_read_early_copy(struct hidi2c_life *life);
int hidi2c_read_report_desc(struct hidi2c_life *life, bool last_chance);
bool hidi2c_life_answers(struct hidi2c_life *life);

/* steps.c */
int hidi2c_life_begin(struct hidi2c_life *life);
int hidi2c_life_try(struct hidi2c_life *life, enum hidi2c_rung rung,
		    enum hidi2c_occasion occasion);
void hidi2c_life_settle(struct hidi2c_life *life);
bool hidi2c_life_may_cut(struct hidi2c_life *life);
bool hidi2c_life_has_rival(struct hidi2c_life *life);
void hidi2c_life_rest(struct hidi2c_life *life, bool sleep);
void hidi2c_life_suspend(struct hidi2c_life *life);
void hidi2c_life_end(struct hidi2c_life *life);

static inline enum hidi2c_step hidi2c_life_step(const struct hidi2c_life *life)
{
	return life->step;
}

#endif
