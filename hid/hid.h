/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The HID device, and the requests that the HID core makes of it.
 */
#ifndef HIDI2C_HID_H
#define HIDI2C_HID_H

#include <linux/hid.h>
#include <linux/mutex.h>

#include "input/input.h"

/* What becomes of requests. A mode report is recorded and succeeds, whichever it is. */
enum hidi2c_gate {
	HIDI2C_GATE_SHUT,	/* they fail */
	HIDI2C_GATE_CLOSED,	/* they wait for the try that is under way */
	HIDI2C_GATE_OPEN,
};

struct hidi2c_hid {
	struct hidi2c_owner *owner;
	struct hidi2c_wire *wire;
	struct hidi2c_input *input;
	const struct hidi2c_quirks *quirks;
	u32 hid_quirks;

	/* The owner's */
	struct hid_device *device;
	const u8 *report_desc;	/* while @device is being added */
	size_t report_desc_size;
	bool asleep;		/* its driver is owed a reset_resume */
	bool was_reset;		/* since it was last restored */
	bool outdated;		/* only a new device's probe can restore it */

	/* The writers' lock. Guards all below, and is held across each request's transfer. */
	struct mutex lock;
	wait_queue_head_t wait;	/* for @gate */
	enum hidi2c_gate gate;
	size_t max_frame;
	struct list_head modes;	/* in the order in which they were last asked for */
	DECLARE_BITMAP(leds, HID_MAX_IDS);
	ktime_t written_at;	/* the last write that it took, other than modes and LEDs */
	bool configured;	/* there was one since the HID driver started */
	bool leds_lost;		/* to a RESET or the shut gate */
	int error;		/* of the last request that failed on the bus */
	bool unclaimed;		/* no driver took it when it was added, nor since */
};

/* device.c, for the owner */
void hidi2c_hid_init(struct hidi2c_hid *hid, struct hidi2c_owner *owner, struct hidi2c_wire *wire,
		     struct hidi2c_input *input, const struct hidi2c_quirks *quirks,
		     u32 hid_quirks);
bool hidi2c_hid_ignored(struct hidi2c_hid *hid, const struct hidi2c_descriptor *desc);
void hidi2c_hid_note_reset(struct hidi2c_hid *hid, bool by_ladder);
int hidi2c_hid_restore(struct hidi2c_hid *hid, const u8 *report_desc, size_t size);
int hidi2c_hid_probe_error(struct hidi2c_hid *hid);
int hidi2c_hid_suspend(struct hidi2c_hid *hid);
void hidi2c_hid_destroy(struct hidi2c_hid *hid);

static inline bool hidi2c_hid_exists(const struct hidi2c_hid *hid)
{
	return hid->device;
}

/* transport.c */
extern struct hid_ll_driver hidi2c_transport;
void hidi2c_prime_output(struct hidi2c_hid *hid);
bool hidi2c_hid_may_be_flashing(struct hidi2c_hid *hid);

/* gate.c */
void hidi2c_gate_set(struct hidi2c_hid *hid, enum hidi2c_gate gate);
int hidi2c_gate_pass(struct hidi2c_hid *hid, bool write);

/* modes.c */
int hidi2c_modes_learn(struct hidi2c_hid *hid, struct hid_device *device);
void hidi2c_modes_free(struct hidi2c_hid *hid);
int hidi2c_modes_ask(struct hidi2c_hid *hid, struct hid_device *device,
		     const struct hidi2c_report *report);
int hidi2c_modes_send(struct hidi2c_hid *hid, bool lost_too);
void hidi2c_modes_doubt(struct hidi2c_hid *hid);
int hidi2c_modes_replay(struct hidi2c_hid *hid, bool lost_too);

#endif
