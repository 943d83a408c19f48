// SPDX-License-Identifier: GPL-2.0
/*
 * The owner's calls into the HID core: adding and removing the HID device, and
 * its driver's suspend and resume.
 *
 * These calls come back to us as requests and may wait for input, so both must
 * flow first, and no lock of ours is held. udev may be swapping the HID driver
 * meanwhile; only the HID device's lock keeps that out.
 */

#include <linux/cleanup.h>
#include <linux/slab.h>

#include "hid/hid.h"

void hidi2c_hid_init(struct hidi2c_hid *hid, struct hidi2c_owner *owner, struct hidi2c_wire *wire,
		     struct hidi2c_input *input, const struct hidi2c_quirks *quirks,
		     u32 hid_quirks)
{
	hid->owner = owner;
	hid->wire = wire;
	hid->input = input;
	hid->quirks = quirks;
	hid->hid_quirks = hid_quirks;
	hid->max_frame = HIDI2C_MIN_FRAME;
	mutex_init(&hid->lock);
	init_waitqueue_head(&hid->wait);
	INIT_LIST_HEAD(&hid->modes);
}

static u32 initial_quirks(struct hidi2c_hid *hid)
{
	if (hidi2c_quirk(hid->quirks, HIDI2C_QUIRK_INVERT_AXES))
		return hid->hid_quirks | HID_QUIRK_X_INVERT | HID_QUIRK_Y_INVERT;
	return hid->hid_quirks;
}

/* hwdb, libinput and the HID drivers all match on this. */
static void identify(struct hidi2c_hid *hid, const struct hidi2c_descriptor *desc,
		     struct hid_device *device)
{
	struct device *parent = hid->owner->dev;

	device->bus = BUS_I2C;
	device->vendor = le16_to_cpu(desc->vendor);
	device->product = le16_to_cpu(desc->product);
	device->version = le16_to_cpu(desc->bcd_version);
	device->initial_quirks = initial_quirks(hid);
	snprintf(device->name, sizeof(device->name), "%s %04X:%04X", to_i2c_client(parent)->name,
		 device->vendor, device->product);
	strscpy(device->phys, dev_name(parent), sizeof(device->phys));
}

/*
 * Asked before the first command, so that a part's own driver finds it untouched.
 * The core reads only the identity; destroying a real device would wait for SRCU.
 */
bool hidi2c_hid_ignored(struct hidi2c_hid *hid, const struct hidi2c_descriptor *desc)
{
	struct hid_device *identity __free(kfree) = kzalloc(sizeof(*identity), GFP_KERNEL);

	if (!identity)
		return false;
	identify(hid, desc, identity);
	identity->quirks = hid_lookup_quirk(identity);
	return hid_ignore(identity);
}

/* The gate is open or shut: this waits for hidraw's requests. */
void hidi2c_hid_destroy(struct hidi2c_hid *hid)
{
	struct hid_device *device = hid->device;

	if (!device)
		return;
	/* Its driver may wait for input on the way out. */
	get_device(&device->dev);
	hid_destroy_device(device);
	hidi2c_input_attach(hid->input, NULL);
	hid->device = NULL;
	put_device(&device->dev);

	/* A driver whose probe failed may have left without stopping. */
	guard(mutex)(&hid->lock);
	hidi2c_modes_free(hid);
}

static int add(struct hidi2c_hid *hid, const u8 *report_desc, size_t size)
{
	struct hid_device *device = hid_allocate_device();
	int err;

	if (IS_ERR(device))
		return PTR_ERR(device);
	identify(hid, hidi2c_wire_desc(hid->wire), device);
	device->ll_driver = &hidi2c_transport;
	device->driver_data = hid;
	device->dev.parent = hid->owner->dev;

	hid->device = device;
	hid->report_desc = report_desc;
	hid->report_desc_size = size;
	hid->asleep = false;
	hid->was_reset = false;
	hid->outdated = false;
	scoped_guard(mutex, &hid->lock) {
		hid->error = 0;
		hid->leds_lost = false;
	}
	hidi2c_input_attach(hid->input, device);
	hidi2c_gate_set(hid, HIDI2C_GATE_OPEN);

	err = hid_add_device(device);
	if (err) {
		hidi2c_hid_destroy(hid);
		return err;
	}

	guard(mutex)(&hid->lock);
	hid->unclaimed = !READ_ONCE(device->driver);
	return 0;
}

/*
 * Return: the bus error that its driver's probe met, if no driver has the device
 * that was just added. At any other time, the user may have unbound it.
 */
int hidi2c_hid_probe_error(struct hidi2c_hid *hid)
{
	guard(mutex)(&hid->lock);
	hid->outdated |= hid->unclaimed && hid->error;
	return hid->unclaimed ? hid->error : 0;
}

static int replace(struct hidi2c_hid *hid, const u8 *report_desc, size_t size)
{
	int err;

	hidi2c_gate_set(hid, HIDI2C_GATE_SHUT);
	if (hidi2c_stay_awake(hid->owner))
		return -ECANCELED;
	hidi2c_hid_destroy(hid);
	err = add(hid, report_desc, size);
	hidi2c_allow_sleep(hid->owner);
	return err;
}

static bool needs_replacing(struct hidi2c_hid *hid, const u8 *report_desc, size_t size)
{
	const struct hidi2c_descriptor *desc = hidi2c_wire_desc(hid->wire);
	struct hid_device *device = hid->device;

	if (!device)
		return true;
	/* What the user has unbound stays unbound. */
	if (!READ_ONCE(device->driver) && !READ_ONCE(hid->unclaimed))
		return false;
	return hid->outdated ||
	       (hid->was_reset &&
		(device->dev_rsize != size || memcmp(device->dev_rdesc, report_desc, size) ||
		 device->vendor != le16_to_cpu(desc->vendor) ||
		 device->product != le16_to_cpu(desc->product) ||
		 device->initial_quirks != initial_quirks(hid)));
}

/* The device has lost all that it was told. Unless @by_ladder, it would under stock too. */
void hidi2c_hid_note_reset(struct hidi2c_hid *hid, bool by_ladder)
{
	hid->was_reset = true;
	hidi2c_modes_doubt(hid);
	if (!by_ladder)
		return;

	hidi2c_input_release_keys(hid->input);

	guard(mutex)(&hid->lock);
	hid->leds_lost = true;
	/* 35CC:0104 heeds its mode only after a read, which a replay leaves out. */
	hid->outdated |= hid->configured || hidi2c_quirk(hid->quirks, HIDI2C_QUIRK_SLOW_BOOT);
}

/* The device is up. Opens the gate, and brings the HID side in line, in place if possible. */
int hidi2c_hid_restore(struct hidi2c_hid *hid, const u8 *report_desc, size_t size)
{
	struct hid_device *device = hid->device;

	if (needs_replacing(hid, report_desc, size))
		return replace(hid, report_desc, size);

	hidi2c_gate_set(hid, HIDI2C_GATE_OPEN);
	while (!device_trylock(&device->dev))
		if (hidi2c_sleep_until(hid->owner, hidi2c_in_ms(HIDI2C_RETRY_LOCK_MS)))
			return -ECANCELED;

	if (hid->asleep)
		hid_driver_reset_resume(device);
	if (hid->was_reset && device->driver)
		hidi2c_prime_output(hid);
	scoped_guard(mutex, &hid->lock) {
		if (hid->leds_lost && (device->claimed & HID_CLAIMED_INPUT))
			schedule_work(&device->led_work);
		hid->leds_lost = false;
	}
	device_unlock(&device->dev);

	hid->asleep = false;
	hid->was_reset = false;
	hid->outdated = false;
	return 0;
}

/* The gate is open or shut, so the holder of the HID device's lock is not waiting for us. */
int hidi2c_hid_suspend(struct hidi2c_hid *hid)
{
	struct hid_device *device = hid->device;
	int err = 0;

	if (!device || hid->asleep)
		return 0;

	device_lock(&device->dev);
	/* The input core has just asked for the LEDs to go off. */
	if (device->claimed & HID_CLAIMED_INPUT)
		flush_work(&device->led_work);
	/* A device that is being mended cannot be told, and must not keep the system awake. */
	if (hid->gate == HIDI2C_GATE_OPEN)
		err = min(hid_driver_suspend(device, PMSG_SUSPEND), 0);
	device_unlock(&device->dev);

	hid->asleep = !err;
	return err;
}
