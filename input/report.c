// SPDX-License-Identifier: GPL-2.0
/*
 * One input report, from the wire to the HID core, and what it says about the
 * device on the way. input.c decides when to read, and holds input.lock.
 */

#include <linux/device.h>
#include <linux/slab.h>

#include "i2c-hid.h"

/* More equal reads in a row than a device would queue: it repeats itself at rest. */
#define MAX_EQUAL	32
/* Mouse reports this soon after a mode was set may have been queued. Doubles per try. */
#define MODE_QUIET_MS	200
#define MODE_TRIES	3

static const enum hidi2c_counter frame_counter[] = {
	[HIDI2C_FRAME_ZERO]	= HIDI2C_COUNT_EMPTY_READS,
	[HIDI2C_FRAME_ONES]	= HIDI2C_COUNT_EMPTY_READS,
	[HIDI2C_FRAME_BARE]	= HIDI2C_COUNT_BARE_FRAMES,
	[HIDI2C_FRAME_BAD]	= HIDI2C_COUNT_BAD_LENGTHS,
};

/* Makes room for frames of @max_frame bytes. The room never shrinks. */
int hidi2c_report_resize(struct hidi2c *ih, size_t max_frame)
{
	u8 *previous __free(kfree) = kzalloc(max_frame, GFP_KERNEL);
	u8 *frame __free(kfree) = kzalloc(max_frame, GFP_KERNEL);
	struct hidi2c_input *in = &ih->input;

	if (!frame || !previous)
		return -ENOMEM;

	guard(mutex)(&in->lock);
	guard(mutex)(&ih->lock);
	if (max_frame > ih->max_frame) {
		swap(in->frame, frame);
		swap(in->previous, previous);
		in->previous_length = 0;
		in->equal = 0;
		ih->max_frame = max_frame;
	}
	return 0;
}

static void learn_mouse(struct hidi2c_layout *layout, const struct hid_report *report)
{
	__set_bit(report->id, layout->mouse);
	for (int i = 0; i < report->maxfield; i++) {
		const struct hid_field *field = report->field[i];
		unsigned int end = field->report_offset + field->report_count * field->report_size;

		if ((field->usage[0].hid & HID_USAGE_PAGE) == HID_UP_BUTTON && end &&
		    end <= BITS_PER_BYTE)
			layout->mouse_buttons |= GENMASK(end - 1, field->report_offset);
	}
}

/* A HID driver has bound, and may have patched the report descriptor. */
int hidi2c_report_learn(struct hidi2c *ih, struct hid_device *hid)
{
	struct hid_report_enum *inputs = &hid->report_enum[HID_INPUT_REPORT];
	struct hidi2c_layout *layout = &ih->input.layout;
	struct hid_report *report;
	u32 longest = 0;
	int err;

	for (int type = 0; type < HID_REPORT_TYPES; type++)
		list_for_each_entry(report, &hid->report_enum[type].report_list, list)
			longest = max(longest, hid_report_len(report));
	longest = min_t(u32, longest, HID_MAX_BUFFER_SIZE);

	err = hidi2c_report_resize(ih, HIDI2C_LENGTH_SIZE + longest);
	if (err)
		return err;

	guard(mutex)(&ih->input.lock);
	ih->input.modes = (struct hidi2c_mode_watch){};
	memset(layout, 0, sizeof(*layout));
	layout->numbered = inputs->numbered;
	list_for_each_entry(report, &inputs->report_list, list) {
		layout->size[report->id] = min(hid_report_len(report), longest);
		if (report->application == HID_GD_MOUSE)
			learn_mouse(layout, report);
		else if (report->application == HID_DG_TOUCHPAD)
			__set_bit(report->id, layout->touch);
	}
	return 0;
}

static u8 report_id(const struct hidi2c_input *in)
{
	return in->layout.numbered ? in->frame[HIDI2C_LENGTH_SIZE] : 0;
}

/* Only a read that was @asked for is repeated. Return: an enum hidi2c_frame, or an error. */
int hidi2c_report_fetch(struct hidi2c *ih, bool asked)
{
	struct hidi2c_input *in = &ih->input;
	/* In one transfer and never more than wMaxInputLength, or devices lose events. */
	size_t size = clamp_t(size_t, le16_to_cpu(ih->desc.max_input_length),
			      HIDI2C_LENGTH_SIZE, ih->max_frame);
	enum hidi2c_frame frame;
	int err;

	err = hidi2c_transfer(ih, NULL, 0, in->frame, size, asked);
	if (err)
		return err;

	frame = hidi2c_decode_input(in->frame, size, hidi2c_quirk(ih, HIDI2C_QUIRK_CLAMP_LENGTH),
				    &in->length);
	/* Padded, an ID alone would be a report of zeros that the device never sent. */
	if (frame == HIDI2C_FRAME_REPORT && in->length == HIDI2C_LENGTH_SIZE + 1 &&
	    in->layout.numbered && in->layout.size[report_id(in)] > 1)
		frame = HIDI2C_FRAME_BARE;
	if (frame != HIDI2C_FRAME_REPORT)
		hidi2c_count(ih, frame_counter[frame]);
	return frame;
}

/*
 * A write is about to choose the pad's mode. Not under input.lock, which the
 * writer may hold; a race costs one try too many or too few.
 */
void hidi2c_report_mode_set(struct hidi2c *ih, bool touchpad)
{
	struct hidi2c_mode_watch *modes = &ih->input.modes;

	if (modes->strayed && modes->tries < MODE_TRIES)
		modes->tries++;
	modes->quiet_until = hidi2c_in_ms(MODE_QUIET_MS << modes->tries);
	modes->strayed = false;
	modes->touchpad = touchpad;
	/* This write answers every mouse report so far. */
	clear_bit(HIDI2C_CAUSE_MOUSE_MODE, &ih->evidence);
}

/*
 * Mouse reports from a pad in touchpad mode mean that it lost the mode, or that
 * it has a pointing stick. Stop trying if setting the mode changes nothing, and
 * for good if touches come back without that.
 */
static void watch_mode(struct hidi2c *ih, u8 id)
{
	struct hidi2c_input *in = &ih->input;
	struct hidi2c_mode_watch *modes = &in->modes;

	if (test_bit(id, in->layout.touch)) {
		modes->stick |= modes->strayed;
		modes->tries = 0;
		return;
	}
	if (!test_bit(id, in->layout.mouse) || !modes->touchpad || modes->stick || in->zeros ||
	    ktime_before(ktime_get(), modes->quiet_until))
		return;

	modes->strayed = true;
	/* A recovery would end a drag. */
	if (modes->tries < MODE_TRIES &&
	    !(in->frame[HIDI2C_LENGTH_SIZE + in->layout.numbered] & in->layout.mouse_buttons))
		hidi2c_report_fault(ih, HIDI2C_CAUSE_MOUSE_MODE);
}

void hidi2c_report_deliver(struct hidi2c *ih)
{
	struct hidi2c_input *in = &ih->input;
	u8 *report = in->frame + HIDI2C_LENGTH_SIZE;
	size_t size = in->length - HIDI2C_LENGTH_SIZE;
	u8 id = report_id(in);

	/* HID drivers may write to the report. */
	memcpy(in->previous, in->frame, in->length);
	in->previous_length = in->length;

	/* The HID core rejects a short report. */
	if (size < in->layout.size[id]) {
		memset(report + size, 0, in->layout.size[id] - size);
		size = in->layout.size[id];
	}

	watch_mode(ih, id);
	if (ih->hid && READ_ONCE(ih->opened)) {
		/* RMI devices report while they are being suspended. */
		if (ih->hid->group != HID_GROUP_RMI)
			pm_wakeup_event(ih->dev, 0);
		hid_input_report(ih->hid, HID_INPUT_REPORT, report, size, 1);
	}
	hidi2c_count(ih, HIDI2C_COUNT_REPORTS);
	in->last_report = ktime_get();
}

/**
 * hidi2c_report_sift() - deliver a read that the device did not ask for
 * @ih: the device
 * @frame: what hidi2c_report_fetch() gave
 *
 * With nothing queued, some devices give their last report again; but a steady
 * mouse sends equal reports too. So equal reads are held back, and turn out to
 * be real if the device then says "nothing" in some other way.
 *
 * Return: whether to read again at once.
 */
bool hidi2c_report_sift(struct hidi2c *ih, int frame)
{
	struct hidi2c_input *in = &ih->input;

	if (frame != HIDI2C_FRAME_REPORT) {
		bool stray = frame == HIDI2C_FRAME_BARE || frame == HIDI2C_FRAME_BAD;

		/* A failed transfer does not say "nothing", nor a repeater's stray frame. */
		if ((frame < 0 && in->source != HIDI2C_SOURCE_STUCK) || (stray && in->repeats))
			return false;
		for (; in->equal; in->equal--) {
			in->length = in->previous_length;
			memcpy(in->frame, in->previous, in->length);
			hidi2c_report_deliver(ih);
		}
		in->repeats = false;
		return false;
	}

	if (in->length != in->previous_length || memcmp(in->frame, in->previous, in->length)) {
		in->equal = 0;
		hidi2c_report_deliver(ih);
		return true;
	}

	if (!in->repeats && ++in->equal == MAX_EQUAL) {
		in->equal = 0;
		in->repeats = true;
	}
	return !in->repeats;
}
