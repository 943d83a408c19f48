// SPDX-License-Identifier: GPL-2.0
/*
 * The owner's calls into the HID core: adding and removing the HID device, and
 * having its driver restore what the hardware forgot.
 *
 * These calls come back to us as requests and may wait for input, so both must
 * flow first. udev may be swapping the HID driver meanwhile; only the HID
 * device's lock keeps that out, and its holder may be waiting for us.
 */

#include <linux/input.h>
#include <linux/slab.h>

#include "i2c-hid.h"

static int lock_hid(struct hidi2c *ih)
{
	while (!device_trylock(&ih->hid->dev)) {
		/* The holder may be waiting for hidraw, and hidraw for the gate. */
		hidi2c_gate_set(ih, HIDI2C_GATE_OPEN);
		if (hidi2c_sleep_until(ih, hidi2c_in_ms(HIDI2C_RETRY_LOCK_MS)))
			return -ECANCELED;
	}
	return 0;
}

static u32 initial_quirks(struct hidi2c *ih)
{
	if (hidi2c_quirk(ih, HIDI2C_QUIRK_INVERT_AXES))
		return HID_QUIRK_X_INVERT | HID_QUIRK_Y_INVERT;
	return 0;
}

/* hwdb, libinput and the HID drivers all match on this identity. */
static struct hid_device *allocate(struct hidi2c *ih)
{
	struct hid_device *hid = hid_allocate_device();

	if (IS_ERR(hid))
		return hid;

	hid->ll_driver = &hidi2c_transport;
	hid->driver_data = ih;
	hid->dev.parent = ih->dev;
	hid->bus = BUS_I2C;
	hid->vendor = le16_to_cpu(ih->desc.vendor);
	hid->product = le16_to_cpu(ih->desc.product);
	hid->version = le16_to_cpu(ih->desc.bcd_version);
	hid->initial_quirks = initial_quirks(ih);
	snprintf(hid->name, sizeof(hid->name), "%s %04X:%04X", ih->client->name, hid->vendor,
		 hid->product);
	strscpy(hid->phys, dev_name(ih->dev), sizeof(hid->phys));
	return hid;
}

/* Asked before the first command, so that a part's own driver finds it untouched. */
bool hidi2c_hid_ignored(struct hidi2c *ih)
{
	struct hid_device *hid = allocate(ih);
	bool ignored;

	if (IS_ERR(hid))
		return false;
	hid->quirks = hid_lookup_quirk(hid);
	ignored = hid_ignore(hid);
	hid_destroy_device(hid);
	return ignored;
}

static void set_hid(struct hidi2c *ih, struct hid_device *hid)
{
	guard(mutex)(&ih->input.lock);
	ih->hid = hid;
}

/* The gate is open or shut: this waits for hidraw's requests. */
void hidi2c_hid_destroy(struct hidi2c *ih)
{
	struct hid_device *hid = ih->hid;

	if (!hid)
		return;
	/* Its driver may wait for input on the way out. */
	get_device(&hid->dev);
	hid_destroy_device(hid);
	set_hid(ih, NULL);
	put_device(&hid->dev);
}

static int add(struct hidi2c *ih)
{
	struct hid_device *hid = allocate(ih);
	int err;

	if (IS_ERR(hid))
		return PTR_ERR(hid);
	set_hid(ih, hid);

	hidi2c_gate_set(ih, HIDI2C_GATE_AJAR);
	err = hid_add_device(hid);
	if (err)
		hidi2c_hid_destroy(ih);
	return err;
}

static int replace(struct hidi2c *ih)
{
	int err;

	hidi2c_gate_set(ih, HIDI2C_GATE_SHUT);
	if (hidi2c_stay_awake(ih))
		return -ECANCELED;
	hidi2c_hid_destroy(ih);
	err = add(ih);
	up(&ih->awake);
	return err;
}

bool hidi2c_hid_has_report_desc(struct hidi2c *ih)
{
	return ih->hid && ih->hid->dev_rsize == ih->report_desc_size &&
	       !memcmp(ih->hid->dev_rdesc, ih->report_desc, ih->report_desc_size);
}

static bool descriptors_changed(struct hidi2c *ih)
{
	struct hid_device *hid = ih->hid;

	return !hidi2c_hid_has_report_desc(ih) || hid->vendor != le16_to_cpu(ih->desc.vendor) ||
	       hid->product != le16_to_cpu(ih->desc.product) ||
	       hid->initial_quirks != initial_quirks(ih);
}

/* With the HID device locked and input paused. */
static void release_keys(struct hid_device *hid)
{
	struct hid_report *report;
	struct hid_input *input;

	if (!(hid->claimed & HID_CLAIMED_INPUT))
		return;

	list_for_each_entry(input, &hid->inputs, list)
		input_reset_device(input->input);

	/* The core reports only changes, and would miss each key's next press. */
	list_for_each_entry(report, &hid->report_enum[HID_INPUT_REPORT].report_list, list) {
		for (int i = 0; i < report->maxfield; i++) {
			struct hid_field *field = report->field[i];
			bool array = !(field->flags & HID_MAIN_ITEM_VARIABLE);

			for (int j = 0; j < field->report_count; j++)
				if (array || field->usage[j].type == EV_KEY)
					field->value[j] = 0;
		}
	}
}

/* Before a recovery, which may take long, so that no key repeats all through it. */
void hidi2c_hid_release(struct hidi2c *ih)
{
	if (!ih->hid || !device_trylock(&ih->hid->dev))
		return;
	scoped_guard(mutex, &ih->input.lock)
		release_keys(ih->hid);
	device_unlock(&ih->hid->dev);
}

/* It has the resume callbacks, and restores nothing in them. */
static bool is_sensor_hub(const struct hid_device *hid)
{
	return hid->driver && !strcmp(hid->driver->name, "hid-sensor-hub");
}

/* What the HID driver writes from now on, this reset has not taken. */
void hidi2c_hid_note_reset(struct hidi2c *ih)
{
	ih->was_reset = true;
	ih->lost_settings |= READ_ONCE(ih->configured);
}

static bool needs_probe(struct hidi2c *ih)
{
	const struct hid_driver *driver = ih->hid->driver;

	/* The fault may have been what failed its probe. */
	if (!driver)
		return ih->state == HIDI2C_RECOVERING;
	return ih->lost_settings && (!driver->reset_resume || is_sensor_hub(ih->hid));
}

static int reprobe(struct hidi2c *ih)
{
	int err;

	hidi2c_gate_set(ih, HIDI2C_GATE_OPEN);
	if (hidi2c_stay_awake(ih))
		return -ECANCELED;
	err = device_reprobe(&ih->hid->dev);
	up(&ih->awake);
	/* During system resume, the driver core does it a little later. */
	return err == -EPROBE_DEFER ? 0 : err;
}

static int reset_resume(struct hidi2c *ih)
{
	struct hid_device *hid = ih->hid;
	bool multitouch;
	int err = 0;

	hidi2c_gate_set(ih, HIDI2C_GATE_AJAR);
	if (lock_hid(ih))
		return -ECANCELED;
	if (needs_probe(ih)) {
		device_unlock(&hid->dev);
		return reprobe(ih);
	}
	hidi2c_gate_set(ih, HIDI2C_GATE_AJAR);

	/* hid-multitouch races with input here; other drivers wait for some. */
	multitouch = hidi2c_is_multitouch(hid);
	scoped_guard(mutex, &ih->input.lock) {
		/* A key that is down after sleep is the one that woke the system. */
		if (ih->was_reset || ih->state != HIDI2C_WAKING)
			release_keys(hid);
		if (multitouch)
			err = hid_driver_reset_resume(hid);
	}
	if (!multitouch)
		err = hid_driver_reset_resume(hid);
	if (ih->was_reset)
		hidi2c_prime_output(hid);
	device_unlock(&hid->dev);

	if (err < 0)
		hidi2c_report_fault(ih, HIDI2C_CAUSE_LOST_WRITE);
	return 0;
}

/* The device is up. Bring the HID side in line with it, in place if at all possible. */
int hidi2c_hid_restore(struct hidi2c *ih)
{
	unsigned int bus_errors = hidi2c_counted(ih, HIDI2C_COUNT_BUS_ERRORS);
	int err;

	WRITE_ONCE(ih->caller, current);
	err = ih->report_desc && descriptors_changed(ih) ? replace(ih) : reset_resume(ih);
	WRITE_ONCE(ih->caller, NULL);

	/* The driver core does not say that a HID driver's probe has failed. */
	if (!err && !READ_ONCE(ih->hid->driver) &&
	    bus_errors != hidi2c_counted(ih, HIDI2C_COUNT_BUS_ERRORS))
		hidi2c_report_fault(ih, HIDI2C_CAUSE_LOST_WRITE);
	return err;
}

/* Has hid-multitouch set its modes again, if the device may have ignored them. */
void hidi2c_hid_confirm(struct hidi2c *ih)
{
	if (!READ_ONCE(ih->wrote_early) || hidi2c_sleep_until(ih, ih->settled_at) || lock_hid(ih))
		return;

	scoped_guard(mutex, &ih->lock)
		ih->wrote_early = false;
	clear_bit(HIDI2C_CAUSE_LOST_WRITE, &ih->evidence);

	WRITE_ONCE(ih->caller, current);
	if (hidi2c_is_multitouch(ih->hid))
		hid_driver_resume(ih->hid);
	WRITE_ONCE(ih->caller, NULL);
	device_unlock(&ih->hid->dev);
}

/* With the gate open, so the lock's holder is not waiting for us. */
int hidi2c_hid_suspend(struct hidi2c *ih)
{
	struct hid_device *hid = ih->hid;
	int err;

	device_lock(&hid->dev);
	/* The input core has just asked for the LEDs to go off. */
	if (hid->claimed & HID_CLAIMED_INPUT)
		flush_work(&hid->led_work);
	WRITE_ONCE(ih->caller, current);
	err = min(hid_driver_suspend(hid, PMSG_SUSPEND), 0);
	WRITE_ONCE(ih->caller, NULL);

	/* Sensors set themselves up again as they resume, so a hub may lose power in sleep. */
	if (is_sensor_hub(hid)) {
		guard(mutex)(&ih->lock);
		ih->configured = false;
	}
	device_unlock(&hid->dev);
	return err;
}
