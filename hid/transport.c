// SPDX-License-Identifier: GPL-2.0
/*
 * The hid_ll_driver: what the HID core asks of us. Every callback may be
 * entered from one of the owner's own calls into the HID core.
 */

#include <linux/delay.h>
#include <linux/slab.h>

#include "i2c-hid.h"

#define INPUT_MODE_TOUCHPAD	3

enum operation { GET_REPORT, SET_REPORT, OUTPUT };

/* The one HID driver whose writes are known to be safe to make twice. */
bool hidi2c_is_multitouch(const struct hid_device *hid)
{
	const struct hid_driver *driver = READ_ONCE(hid->driver);

	return driver && !strcmp(driver->name, "hid-multitouch");
}

/* The core does not say. This errs towards hidraw, which gets the greater care. */
static bool from_hidraw(struct hidi2c *ih)
{
	return READ_ONCE(ih->hidraw_open) && !current_work() && READ_ONCE(ih->caller) != current;
}

static bool from_leds(struct hid_device *hid)
{
	return current_work() == &hid->led_work;
}

/* Tells the input side when @report chooses between mouse and touchpad mode. */
static void note_input_mode(struct hid_device *hid, const struct hidi2c_report *report)
{
	struct hid_report *declared = hid->report_enum[report->type].report_id_hash[report->id];

	for (int i = 0; declared && i < declared->maxfield; i++) {
		struct hid_field *field = declared->field[i];

		for (int j = 0; j < min(field->maxusage, field->report_count); j++) {
			unsigned int offset = field->report_offset + j * field->report_size;
			u32 mode;

			if (field->usage[j].hid != HID_DG_INPUTMODE || field->report_size > 32 ||
			    offset + field->report_size > report->size * BITS_PER_BYTE)
				continue;
			mode = hid_field_extract(hid, report->payload, offset, field->report_size);
			hidi2c_report_mode_set(hid->driver_data, mode == INPUT_MODE_TOUCHPAD);
			return;
		}
	}
}

static int get_report(struct hidi2c *ih, struct hidi2c_report *report, bool raw)
{
	u8 *out __free(kfree) = kmalloc(HIDI2C_MAX_HEADER, GFP_KERNEL);
	u8 *in __free(kfree) = kzalloc(hidi2c_frame_size(report), GFP_KERNEL);
	int err;

	if (!out || !in)
		return -ENOMEM;

	guard(mutex)(&ih->lock);
	err = hidi2c_gate_pass(ih, false, raw, false);
	if (err)
		return err;

	/* hidraw may offer far more room than the device has bytes for. */
	if (hidi2c_frame_size(report) > ih->max_frame)
		report->size -= hidi2c_frame_size(report) - ih->max_frame;

	return hidi2c_transfer(ih, out, hidi2c_encode_get(out, &ih->desc, report),
			       in, hidi2c_frame_size(report), !raw) ?:
	       hidi2c_decode_reply(in, report);
}

static int read_report(struct hidi2c *ih, struct hidi2c_report *report)
{
	ktime_t settled_at = READ_ONCE(ih->settled_at);
	bool early = ktime_before(ktime_get(), settled_at);
	bool raw = from_hidraw(ih);
	int err = get_report(ih, report, raw);

	/* HID drivers ask once, and the device may only have needed its time. */
	if (err && early && !raw) {
		fsleep(max_t(s64, ktime_us_delta(settled_at, ktime_get()), 0));
		err = get_report(ih, report, raw);
	}
	return err;
}

static int write_report(struct hid_device *hid, enum operation operation,
			const struct hidi2c_report *report)
{
	u8 *out __free(kfree) = kmalloc(HIDI2C_MAX_HEADER + report->size, GFP_KERNEL);
	struct hidi2c *ih = hid->driver_data;
	bool raw = from_hidraw(ih);
	bool modes = !raw && hidi2c_is_multitouch(hid);
	size_t size;
	int err;

	if (!out)
		return -ENOMEM;

	guard(mutex)(&ih->lock);
	err = hidi2c_gate_pass(ih, true, raw, modes && READ_ONCE(ih->caller) == current);
	if (err)
		return err;

	if (operation == OUTPUT && !ih->desc.max_output_length)
		return -ENOSYS;	/* on which the caller uses SET_REPORT */
	/* The payload alone, so that tools have the few bytes of slack that stock gives them. */
	if (report->size > ih->max_frame)
		return -EINVAL;

	if (report->type == HID_FEATURE_REPORT) {
		ih->configured |= !raw;
		note_input_mode(hid, report);
	}

	if (operation == OUTPUT)
		size = hidi2c_encode_output(out, &ih->desc, report);
	else
		size = hidi2c_encode_set(out, &ih->desc, report);

	/* A write that failed may yet have arrived, and any other may be firmware. */
	err = hidi2c_transfer(ih, out, size, NULL, 0, modes || from_leds(hid));
	if (err && modes)
		hidi2c_report_fault(ih, HIDI2C_CAUSE_LOST_WRITE);
	return err;
}

/* buf[0] is the report ID, or a 0 that does not reach the wire. */
static int request(struct hid_device *hid, enum operation operation, enum hid_report_type type,
		   u8 id, u8 *buf, size_t len)
{
	struct hidi2c_report report = { type, id, buf + 1, len - 1 };
	int err;

	if (!len)
		return -EINVAL;

	if (operation == GET_REPORT) {
		err = read_report(hid->driver_data, &report);
		if (err)
			return err == -ENODATA ? 0 : err;
		buf[0] = id;
		return 1 + report.size;
	}

	/* The LED code alone leaves that 0 out. */
	if (from_leds(hid) && !hid->report_enum[type].numbered &&
	    len == hid_report_len(hid->report_enum[type].report_id_hash[0]))
		report = (struct hidi2c_report){ type, 0, buf, len };
	else if (buf[0] != id)
		return -EINVAL;

	return write_report(hid, operation, &report) ?: len;
}

static int hidi2c_raw_request(struct hid_device *hid, unsigned char id, u8 *buf, size_t len,
			      unsigned char type, int reqtype)
{
	switch (reqtype) {
	case HID_REQ_GET_REPORT:
		if (type != HID_INPUT_REPORT && type != HID_FEATURE_REPORT)
			return -EINVAL;
		return request(hid, GET_REPORT, type, id, buf, len);
	case HID_REQ_SET_REPORT:
		if (type != HID_OUTPUT_REPORT && type != HID_FEATURE_REPORT)
			return -EINVAL;
		return request(hid, SET_REPORT, type, id, buf, len);
	default:
		return -EIO;
	}
}

static int hidi2c_output_report(struct hid_device *hid, u8 *buf, size_t len)
{
	return request(hid, OUTPUT, HID_OUTPUT_REPORT, buf[0], buf, len);
}

static int hidi2c_parse(struct hid_device *hid)
{
	struct hidi2c *ih = hid->driver_data;

	return hid_parse_report(hid, ih->report_desc, ih->report_desc_size);
}

/* With the HID device locked. */
void hidi2c_prime_output(struct hid_device *hid)
{
	struct hid_report *report;

	if (!hidi2c_quirk(hid->driver_data, HIDI2C_QUIRK_PRIME_OUTPUT))
		return;
	list_for_each_entry(report, &hid->report_enum[HID_OUTPUT_REPORT].report_list, list)
		hid_hw_request(hid, report, HID_REQ_SET_REPORT);
}

static int hidi2c_start(struct hid_device *hid)
{
	struct hidi2c *ih = hid->driver_data;
	int err = hidi2c_report_learn(ih, hid);

	if (err)
		return err;
	scoped_guard(mutex, &ih->lock)
		ih->configured = false;
	hidi2c_prime_output(hid);
	return 0;
}

static void hidi2c_stop(struct hid_device *hid)
{
	struct hidi2c *ih = hid->driver_data;

	/* hidraw gives no hint when it is taken away from its users. */
	WRITE_ONCE(ih->hidraw_open, false);
}

static int hidi2c_open(struct hid_device *hid)
{
	struct hidi2c *ih = hid->driver_data;

	WRITE_ONCE(ih->opened, true);
	return 0;
}

static void hidi2c_close(struct hid_device *hid)
{
	struct hidi2c *ih = hid->driver_data;

	WRITE_ONCE(ih->opened, false);
}

/* No runtime PM, which real devices do not survive: this only says that hidraw is open. */
static int hidi2c_power(struct hid_device *hid, int level)
{
	struct hidi2c *ih = hid->driver_data;

	WRITE_ONCE(ih->hidraw_open, level == PM_HINT_FULLON);
	return 0;
}

/* No .idle: hid-multitouch would call it, and no other host sends SET_IDLE. */
struct hid_ll_driver hidi2c_transport = {
	.parse		= hidi2c_parse,
	.start		= hidi2c_start,
	.stop		= hidi2c_stop,
	.open		= hidi2c_open,
	.close		= hidi2c_close,
	.power		= hidi2c_power,
	.raw_request	= hidi2c_raw_request,
	.output_report	= hidi2c_output_report,
};
