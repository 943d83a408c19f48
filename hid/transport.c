// SPDX-License-Identifier: GPL-2.0
/*
 * The hid_ll_driver: what the HID core asks of us. Every callback may be
 * entered from one of the owner's own calls into the HID core.
 */

#include <linux/cleanup.h>
#include <linux/delay.h>

#include "hid/hid.h"

#define FLASHING_MS	30000	/* from a write; an erase alone may take 10 s */
#define CONTESTED_MS	1000	/* from power-on, while 2808:5662 loses arbitration */
#define ASK_AGAIN_MS	30

enum operation { GET_REPORT, SET_REPORT, OUTPUT };

/* Whether a tool may be at work on the device, which is then best left alone. */
bool hidi2c_hid_may_be_flashing(struct hidi2c_hid *hid)
{
	ktime_t written_at = READ_ONCE(hid->written_at);

	return written_at && ktime_ms_delta(ktime_get(), written_at) < FLASHING_MS;
}

static int get_report(struct hidi2c_hid *hid, struct hidi2c_report *report)
{
	int err;

	guard(mutex)(&hid->lock);
	err = hidi2c_gate_pass(hid, false);
	if (err)
		return err;

	/* hidraw may offer far more room than the device has bytes for. */
	if (hidi2c_frame_size(report) > hid->max_frame)
		report->size -= hidi2c_frame_size(report) - hid->max_frame;

	err = hidi2c_get_report(hid->wire, report, !hidi2c_hid_may_be_flashing(hid));
	if (err && err != -ENODATA && err != -EINVAL)
		hid->error = err;
	return err;
}

/* HID drivers ask once, and just after power-on the device may only need its time. */
static int read_report(struct hidi2c_hid *hid, struct hidi2c_report *report)
{
	for (;;) {
		ktime_t began = ktime_get();
		int err = get_report(hid, report);
		ktime_t until = hidi2c_after_on(hid->wire, err == -EAGAIN ? CONTESTED_MS :
									    HIDI2C_SETTLE_MS);

		if (!err || err == -ESHUTDOWN || err == -ETIMEDOUT || began >= until)
			return err;
		fsleep(ktime_to_us(hidi2c_time_to(min(until, hidi2c_in_ms(ASK_AGAIN_MS)))));
	}
}

static int write_report(struct hid_device *device, enum operation operation,
			const struct hidi2c_report *report)
{
	struct hidi2c_hid *hid = device->driver_data;
	bool leds;
	int err;

	guard(mutex)(&hid->lock);
	leds = report->type == HID_OUTPUT_REPORT && test_bit(report->id, hid->leds);
	err = hidi2c_modes_ask(hid, device, report);
	if (err != -ENOMSG)
		return err;

	err = hidi2c_gate_pass(hid, true);
	if (err) {
		hid->leds_lost |= leds;
		return err;
	}
	if (operation == OUTPUT && !hidi2c_wire_desc(hid->wire)->max_output_length)
		return -ENOSYS;	/* on which the caller uses SET_REPORT */
	/* The payload alone, so that tools have the few bytes of slack that stock gives them. */
	if (report->size > hid->max_frame)
		return -EINVAL;

	/* Modes that were asked for before this write must not arrive after it. */
	hidi2c_modes_send(hid, false);

	/* Never repeated: it may yet have arrived, and may be firmware or a haptic click. */
	if (operation == OUTPUT)
		err = hidi2c_send_output(hid->wire, report);
	else
		err = hidi2c_set_report(hid->wire, report, false);

	if (err) {
		hid->error = err;
	} else if (!leds) {
		WRITE_ONCE(hid->written_at, ktime_get());
		hid->configured = true;
	}
	return err;
}

/* buf[0] is the report ID, or a 0 that does not reach the wire. */
static int request(struct hid_device *device, enum operation operation, enum hid_report_type type,
		   u8 id, u8 *buf, size_t len)
{
	struct hid_report_enum *declared = &device->report_enum[type];
	struct hidi2c_report report = { type, id, buf + 1, len - 1 };
	int err;

	if (!len)
		return -EINVAL;

	if (operation == GET_REPORT) {
		err = read_report(device->driver_data, &report);
		if (err)
			return err == -ENODATA ? 0 : err;
		buf[0] = id;
		return 1 + report.size;
	}

	/* The HID core's LED work alone leaves that 0 out. */
	if (current_work() == &device->led_work && !declared->numbered &&
	    len == hid_report_len(declared->report_id_hash[0]))
		report = (struct hidi2c_report){ type, 0, buf, len };
	else if (buf[0] != id)
		return -EINVAL;

	return write_report(device, operation, &report) ?: len;
}

static int hidi2c_raw_request(struct hid_device *device, unsigned char id, u8 *buf, size_t len,
			      unsigned char type, int reqtype)
{
	switch (reqtype) {
	case HID_REQ_GET_REPORT:
		if (type != HID_INPUT_REPORT && type != HID_FEATURE_REPORT)
			return -EINVAL;
		return request(device, GET_REPORT, type, id, buf, len);
	case HID_REQ_SET_REPORT:
		if (type != HID_OUTPUT_REPORT && type != HID_FEATURE_REPORT)
			return -EINVAL;
		return request(device, SET_REPORT, type, id, buf, len);
	default:
		return -EIO;
	}
}

static int hidi2c_output_report(struct hid_device *device, u8 *buf, size_t len)
{
	return request(device, OUTPUT, HID_OUTPUT_REPORT, buf[0], buf, len);
}

static int hidi2c_parse(struct hid_device *device)
{
	struct hidi2c_hid *hid = device->driver_data;

	/* It only copies the descriptor, but 6.1 does not say so. */
	return hid_parse_report(device, (u8 *)hid->report_desc, hid->report_desc_size);
}

/* With the HID device locked, after a reset. These writes are ours, and no settings. */
void hidi2c_prime_output(struct hidi2c_hid *hid)
{
	struct hid_device *device = hid->device;
	struct hid_report *report;

	if (!hidi2c_quirk(hid->quirks, HIDI2C_QUIRK_PRIME_OUTPUT))
		return;
	list_for_each_entry(report, &device->report_enum[HID_OUTPUT_REPORT].report_list, list)
		hid_hw_request(device, report, HID_REQ_SET_REPORT);

	guard(mutex)(&hid->lock);
	hid->configured = false;
}

static size_t longest_frame(const struct hid_device *device)
{
	struct hid_report *report;
	u32 longest = 0;

	for (int type = 0; type < HID_REPORT_TYPES; type++)
		list_for_each_entry(report, &device->report_enum[type].report_list, list)
			longest = max(longest, hid_report_len(report));
	return HIDI2C_LENGTH_SIZE + min_t(u32, longest, HID_MAX_BUFFER_SIZE);
}

static void learn_leds(struct hidi2c_hid *hid, const struct hid_device *device)
{
	struct hid_report *report;

	bitmap_zero(hid->leds, HID_MAX_IDS);
	list_for_each_entry(report, &device->report_enum[HID_OUTPUT_REPORT].report_list, list)
		for (int i = 0; i < report->maxfield; i++)
			if ((report->field[i]->usage[0].hid & HID_USAGE_PAGE) == HID_UP_LED)
				__set_bit(report->id, hid->leds);
}

/* A HID driver has bound, and may have patched the report descriptor. */
static int hidi2c_start(struct hid_device *device)
{
	struct hidi2c_hid *hid = device->driver_data;
	size_t max_frame = longest_frame(device);
	int err = hidi2c_input_learn(hid->input, device, max_frame);

	if (err)
		return err;

	scoped_guard(mutex, &hid->lock) {
		hid->max_frame = max(hid->max_frame, max_frame);
		hid->configured = false;
		hid->unclaimed = false;
		learn_leds(hid, device);
		err = hidi2c_modes_learn(hid, device);
	}
	if (!err)
		hidi2c_prime_output(hid);
	return err;
}

static void hidi2c_stop(struct hid_device *device)
{
	struct hidi2c_hid *hid = device->driver_data;

	guard(mutex)(&hid->lock);
	hidi2c_modes_free(hid);
}

static int hidi2c_open(struct hid_device *device)
{
	struct hidi2c_hid *hid = device->driver_data;

	hidi2c_input_open(hid->input);
	return 0;
}

static void hidi2c_close(struct hid_device *device)
{
	struct hidi2c_hid *hid = device->driver_data;

	hidi2c_input_close(hid->input);
}

/*
 * No .power: real devices do not survive runtime PM. No .idle: hid-multitouch
 * would call it, and no other host sends SET_IDLE.
 */
struct hid_ll_driver hidi2c_transport = {
	.parse		= hidi2c_parse,
	.start		= hidi2c_start,
	.stop		= hidi2c_stop,
	.open		= hidi2c_open,
	.close		= hidi2c_close,
	.raw_request	= hidi2c_raw_request,
	.output_report	= hidi2c_output_report,
};
