// SPDX-License-Identifier: GPL-2.0
/*
 * Mode reports: the feature reports that choose how a pad reports. Writing one
 * again is harmless, so the last copy that anyone asked for is kept, and is
 * replayed whenever the device may lack it. No other write is ever made twice.
 */

#include <linux/cleanup.h>
#include <linux/slab.h>

#include "hid/hid.h"

#define INPUT_MODE_TOUCHPAD	3

enum mode_state {
	MODE_UNASKED,
	MODE_DUE,	/* the device may lack it */
	MODE_EARLY,	/* sent before the device was sure to heed it */
	MODE_LOST,	/* its transfer failed */
	MODE_SENT,
};

struct mode {
	struct list_head entry;
	enum mode_state state;
	struct hidi2c_report report;
	unsigned int offset, bits;	/* of Input Mode, if it has that */
	bool touchpad;
	u8 payload[];
};

/* Return: whether @field makes a mode report of @mode. */
static bool learn_field(struct mode *mode, const struct hid_field *field)
{
	bool found = false;

	for (int i = 0; i < min(field->maxusage, field->report_count); i++) {
		switch (field->usage[i].hid) {
		case HID_DG_INPUTMODE:
			if (!mode->bits && field->report_size <= 32) {
				mode->offset = field->report_offset + i * field->report_size;
				mode->bits = field->report_size;
			}
			fallthrough;
		case HID_DG_SURFACESWITCH:
		case HID_DG_BUTTONSWITCH:
		case HID_DG_LATENCYMODE:
			found = true;
		}
	}
	return found;
}

/* With the lock, as for all here but the last two. */
int hidi2c_modes_learn(struct hidi2c_hid *hid, struct hid_device *device)
{
	struct hid_report *report;

	hidi2c_modes_free(hid);
	list_for_each_entry(report, &device->report_enum[HID_FEATURE_REPORT].report_list, list) {
		size_t size = DIV_ROUND_UP(report->size, BITS_PER_BYTE);
		struct mode *mode, model = {};
		bool found = false;

		for (int i = 0; i < report->maxfield; i++)
			found |= learn_field(&model, report->field[i]);
		if (!found)
			continue;

		mode = kzalloc(struct_size(mode, payload, size), GFP_KERNEL);
		if (!mode) {
			hidi2c_modes_free(hid);
			return -ENOMEM;
		}
		*mode = model;
		mode->report = (struct hidi2c_report){ report->type, report->id, mode->payload,
						       size };
		list_add_tail(&mode->entry, &hid->modes);
	}
	return 0;
}

void hidi2c_modes_free(struct hidi2c_hid *hid)
{
	struct mode *mode, *next;

	list_for_each_entry_safe(mode, next, &hid->modes, entry)
		kfree(mode);
	INIT_LIST_HEAD(&hid->modes);
	hidi2c_input_expect_touches(hid->input, false);
}

static int send(struct hidi2c_hid *hid, struct mode *mode)
{
	bool early = ktime_before(ktime_get(), hidi2c_settled_at(hid->wire));
	int err = hidi2c_set_report(hid->wire, &mode->report, true);

	if (mode->bits)
		hidi2c_input_expect_touches(hid->input, mode->touchpad);
	if (early) {
		mode->state = MODE_EARLY;
		return 0;
	}

	mode->state = err ? MODE_LOST : MODE_SENT;
	if (err)
		hidi2c_tell(hid->owner, HIDI2C_CAUSE_LOST_WRITE);
	return err;
}

static struct mode *find(struct hidi2c_hid *hid, const struct hidi2c_report *report)
{
	struct mode *mode;

	list_for_each_entry(mode, &hid->modes, entry)
		if (mode->report.type == report->type && mode->report.id == report->id)
			return mode;
	return NULL;
}

/* Records @report, and sends it if the gate is open. Return: -ENOMSG if it is no mode report. */
int hidi2c_modes_ask(struct hidi2c_hid *hid, struct hid_device *device,
		     const struct hidi2c_report *report)
{
	struct mode *mode = find(hid, report);

	if (!mode)
		return -ENOMSG;
	/* A tool may put anything under this ID. Then what it wants is not known. */
	if (report->size != mode->report.size) {
		mode->state = MODE_UNASKED;
		if (mode->bits)
			hidi2c_input_expect_touches(hid->input, false);
		return -ENOMSG;
	}

	memcpy(mode->payload, report->payload, report->size);
	mode->touchpad = mode->bits && hid_field_extract(device, mode->payload, mode->offset,
							 mode->bits) == INPUT_MODE_TOUCHPAD;
	mode->state = MODE_DUE;
	list_move_tail(&mode->entry, &hid->modes);
	return hid->gate == HIDI2C_GATE_OPEN ? send(hid, mode) : 0;
}

/* Sends what is due, and confirms what went early if it is time. The gate is open. */
int hidi2c_modes_send(struct hidi2c_hid *hid, bool lost_too)
{
	bool settled = !ktime_before(ktime_get(), hidi2c_settled_at(hid->wire));
	struct mode *mode;
	int err = 0;

	list_for_each_entry(mode, &hid->modes, entry)
		if (mode->state == MODE_DUE || (mode->state == MODE_EARLY && settled) ||
		    (mode->state == MODE_LOST && lost_too))
			err = send(hid, mode) ?: err;
	return err;
}

/* The device may have lost them all. */
void hidi2c_modes_doubt(struct hidi2c_hid *hid)
{
	struct mode *mode;

	guard(mutex)(&hid->lock);
	list_for_each_entry(mode, &hid->modes, entry)
		if (mode->state != MODE_UNASKED)
			mode->state = MODE_DUE;
}

int hidi2c_modes_replay(struct hidi2c_hid *hid, bool lost_too)
{
	guard(mutex)(&hid->lock);
	return hid->gate == HIDI2C_GATE_OPEN ? hidi2c_modes_send(hid, lost_too) : 0;
}
