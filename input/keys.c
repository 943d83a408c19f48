// SPDX-License-Identifier: GPL-2.0
/*
 * The keys and fingers that the input core holds down for the device.
 *
 * udev may be swapping HID drivers, which frees the input devices. The HID
 * device's lock keeps that out; it is only tried, since its holder may be waiting
 * for us. A swap leaves nothing down in any case.
 */

#include <linux/cleanup.h>
#include <linux/input/mt.h>

#include "input/input.h"

/* Whether a finger is down on a Windows 8 device, which must then keep reporting it. */
bool hidi2c_keys_touching(struct hidi2c_input *in)
{
	struct hid_device *hid = in->hid;
	struct hid_input *input;
	bool touching = false;

	lockdep_assert_held(&in->lock);
	if (!hid || hid->group != HID_GROUP_MULTITOUCH_WIN_8 || !device_trylock(&hid->dev))
		return false;
	if (hid->claimed & HID_CLAIMED_INPUT)
		list_for_each_entry(input, &hid->inputs, list)
			touching |= input->input->mt && test_bit(BTN_TOUCH, input->input->key);
	device_unlock(&hid->dev);
	return touching;
}

/* Not input_reset_device(): that takes a mutex which open() holds while it waits for us. */
static void release(struct input_dev *input)
{
	unsigned int code;

	if (input->mt) {
		for (int slot = 0; slot < input->mt->num_slots; slot++) {
			input_mt_slot(input, slot);
			input_mt_report_slot_inactive(input);
		}
		input_mt_sync_frame(input);
	}
	for_each_set_bit(code, input->key, KEY_CNT)
		input_report_key(input, code, 0);
	input_sync(input);
}

/* The HID core reports only changes, and would miss each key's next press. */
static void forget(struct hid_report *report)
{
	for (int i = 0; i < report->maxfield; i++) {
		struct hid_field *field = report->field[i];
		bool array = !(field->flags & HID_MAIN_ITEM_VARIABLE);

		for (int j = 0; j < field->report_count; j++)
			if (array || field->usage[j].type == EV_KEY)
				field->value[j] = 0;
	}
}

/* For the ladder alone: the device will never say that they were let go. */
void hidi2c_input_release_keys(struct hidi2c_input *in)
{
	struct hid_report *report;
	struct hid_device *hid;
	struct hid_input *input;

	guard(mutex)(&in->lock);
	hid = in->hid;
	if (!hid || !device_trylock(&hid->dev))
		return;

	if (hid->claimed & HID_CLAIMED_INPUT) {
		list_for_each_entry(input, &hid->inputs, list)
			release(input->input);
		list_for_each_entry(report, &hid->report_enum[HID_INPUT_REPORT].report_list, list)
			forget(report);
	}
	device_unlock(&hid->dev);
}
