// SPDX-License-Identifier: GPL-2.0
/*
 * One frame, from the wire to the HID core. line.c decides when, and holds the lock.
 */

#include <linux/cleanup.h>
#include <linux/slab.h>

#include "compat.h"
#include "input/input.h"

static const enum hidi2c_counter frame_counter[] = {
	[HIDI2C_FRAME_ZERO]	= HIDI2C_COUNT_EMPTY_READS,
	[HIDI2C_FRAME_ONES]	= HIDI2C_COUNT_EMPTY_READS,
	[HIDI2C_FRAME_BARE]	= HIDI2C_COUNT_BARE_FRAMES,
	[HIDI2C_FRAME_BAD]	= HIDI2C_COUNT_BAD_LENGTHS,
};

/* The room never shrinks. */
int hidi2c_frames_resize(struct hidi2c_frames *frames, size_t room)
{
	u8 **buffers[] = { &frames->read, &frames->last, &frames->copy };

	if (room <= frames->room)
		return 0;

	for (int i = 0; i < ARRAY_SIZE(buffers); i++) {
		u8 *larger = krealloc(*buffers[i], room, GFP_KERNEL | __GFP_ZERO);

		if (!larger)
			return -ENOMEM;
		*buffers[i] = larger;
	}
	frames->room = room;
	return 0;
}

void hidi2c_frames_free(struct hidi2c_frames *frames)
{
	kfree(frames->read);
	kfree(frames->last);
	kfree(frames->copy);
}

/* Reports go to @hid from now on, once it is opened; NULL for nowhere. */
void hidi2c_input_attach(struct hidi2c_input *in, struct hid_device *hid)
{
	guard(mutex)(&in->lock);
	in->hid = hid;
	WRITE_ONCE(in->opened, false);
}

/* A HID driver has bound, and may have patched the report descriptor. */
int hidi2c_input_learn(struct hidi2c_input *in, struct hid_device *hid, size_t max_frame)
{
	struct hid_report_enum *inputs = &hid->report_enum[HID_INPUT_REPORT];
	struct hidi2c_frames *frames = &in->frames;
	struct hid_report *report;
	int err;

	guard(mutex)(&in->lock);
	err = hidi2c_frames_resize(frames, max_frame);
	if (err)
		return err;

	frames->numbered = inputs->numbered;
	memset(frames->size, 0, sizeof(frames->size));
	memset(frames->kind, HIDI2C_KIND_OTHER, sizeof(frames->kind));
	list_for_each_entry(report, &inputs->report_list, list) {
		frames->size[report->id] = min_t(size_t, hid_report_len(report),
						 max_frame - HIDI2C_LENGTH_SIZE);
		if (report->application == HID_GD_MOUSE)
			frames->kind[report->id] = HIDI2C_KIND_MOUSE;
		else if (report->application == HID_DG_TOUCHPAD)
			frames->kind[report->id] = HIDI2C_KIND_TOUCH;
	}
	return 0;
}

static u8 report_id(const struct hidi2c_frames *frames, const u8 *frame)
{
	return frames->numbered ? frame[HIDI2C_LENGTH_SIZE] : 0;
}

static enum hidi2c_frame classify(struct hidi2c_input *in, size_t size, bool asked)
{
	struct hidi2c_frames *frames = &in->frames;
	/* From a device that did not ask, 0xFFFF can only mean "nothing". */
	bool clamp = hidi2c_quirk(in->quirks, HIDI2C_QUIRK_CLAMP_LENGTH) &&
		     (asked || get_unaligned_le16(frames->read) != U16_MAX);
	enum hidi2c_frame frame = hidi2c_decode_input(frames->read, size, clamp,
						      &frames->read_length);

	/* Padded by us, an ID alone would be a report of zeros that nobody else delivers. */
	if (!HIDI2C_CORE_PADS && frame == HIDI2C_FRAME_REPORT && frames->numbered &&
	    frames->read_length == HIDI2C_LENGTH_SIZE + 1 &&
	    frames->size[report_id(frames, frames->read)] > 1)
		return HIDI2C_FRAME_BARE;
	return frame;
}

/* Reads one frame, and describes it in @e. Only a read that the device asked for is repeated. */
void hidi2c_frames_fetch(struct hidi2c_input *in, struct hidi2c_event *e)
{
	struct hidi2c_frames *frames = &in->frames;
	bool asked = e->what == HIDI2C_EV_INTERRUPT;
	/* In one transfer and never more than wMaxInputLength, or devices lose events. */
	size_t size = clamp_t(size_t, le16_to_cpu(hidi2c_wire_desc(in->wire)->max_input_length),
			      HIDI2C_LENGTH_SIZE, frames->room);

	e->frame = hidi2c_read_input(in->wire, frames->read, size, asked);
	if (e->frame)
		return;

	e->frame = classify(in, size, asked);
	if (e->frame != HIDI2C_FRAME_REPORT) {
		hidi2c_count(in->owner, frame_counter[e->frame]);
		return;
	}
	e->kind = frames->kind[report_id(frames, frames->read)];
	e->same = frames->read_length == frames->last_length &&
		  !memcmp(frames->read, frames->last, frames->read_length);
}

static void deliver_last(struct hidi2c_input *in)
{
	struct hidi2c_frames *frames = &in->frames;
	size_t declared = frames->size[report_id(frames, frames->last)];
	size_t size = frames->last_length - HIDI2C_LENGTH_SIZE;
	size_t padded = max(size, declared);

	hidi2c_count(in->owner, HIDI2C_COUNT_REPORTS);
	if (!in->hid || !READ_ONCE(in->opened))
		return;

	memcpy_and_pad(frames->copy, padded, frames->last + HIDI2C_LENGTH_SIZE, size, 0);
	/* RMI devices report while they are being suspended. */
	if (in->hid->group != HID_GROUP_RMI)
		pm_wakeup_event(in->owner->dev, 0);
	hidi2c_hand_over(in->hid, frames->copy, frames->room, HIDI2C_CORE_PADS ? size : padded);
}

/* Carries out the verdict on the frame just read. */
void hidi2c_frames_deliver(struct hidi2c_input *in, const struct hidi2c_event *e,
			   const struct hidi2c_verdict *v)
{
	struct hidi2c_frames *frames = &in->frames;

	for (unsigned int i = 0; i < v->release; i++)
		deliver_last(in);

	if (e->frame == HIDI2C_FRAME_REPORT) {
		swap(frames->read, frames->last);
		frames->last_length = frames->read_length;
	}
	if (v->deliver)
		deliver_last(in);
}
