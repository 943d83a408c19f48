// SPDX-License-Identifier: GPL-2.0
/*
 * The front end for PNP0C50 nodes. It turns a node into plain facts for the core.
 * ACPI itself switches the power at probe, sleep and removal.
 */

#include <linux/acpi.h>
#include <linux/module.h>
#include <linux/slab.h>

#include "i2c-hid-acpi.h"

const struct acpi_device_id hidi2c_acpi_ids[] = {
	{ "ACPI0C50" },
	{ "PNP0C50" },
	{ }
};
MODULE_DEVICE_TABLE(acpi, hidi2c_acpi_ids);

/* These claim PNP0C50 too, and must see neither _DSM nor a transfer from us. */
static const struct acpi_device_id foreign_ids[] = {
	{ "CHPN0001" },	/* Chipone ICN8505: a protocol of its own */
	{ "IDEA5002" },	/* heavy interrupt load and spurious wake-ups */
	{ }
};

static void read_subsystem_id(struct acpi_device *adev, struct hidi2c_facts *facts)
{
	const char *id = acpi_get_subsystem_id(adev->handle);

	if (IS_ERR(id))
		return;
	strscpy(facts->subsystem_id, id, sizeof(facts->subsystem_id));
	kfree(id);
}

/* A power resource that a sibling shares silently stays on. */
void hidi2c_acpi_set_power(struct device *dev, bool on)
{
	acpi_device_set_power(ACPI_COMPANION(dev), on ? ACPI_STATE_D0 : ACPI_STATE_D3_COLD);
}

static void power_down(void *dev, bool cut)
{
	hidi2c_acpi_set_power(dev, false);
}

/* As a rebind would. If firmware fails, the next step shows what came of that. */
static int power_up(void *dev)
{
	hidi2c_acpi_set_power(dev, true);
	hidi2c_dsm_register(dev);
	return 0;
}

int hidi2c_acpi_describe(struct i2c_client *client, struct hidi2c_facts *facts)
{
	struct device *dev = &client->dev;
	struct acpi_device *adev = ACPI_COMPANION(dev);

	strscpy(facts->id, acpi_device_hid(adev), sizeof(facts->id));
	hidi2c_crs_describe(dev, facts);
	read_subsystem_id(adev, facts);
	if (!acpi_match_device_ids(adev, foreign_ids))
		return -ENODEV;
	if (device_property_present(dev, "panel"))
		return -EOPNOTSUPP;

	facts->descriptor_register = hidi2c_dsm_register(dev);
	if (facts->descriptor_register < 0)
		return facts->descriptor_register;
	facts->dsm_functions = hidi2c_dsm_functions(dev);

	/* ACPI makes a 0 of a _DSM that returns nothing. Then it lists no functions either. */
	if (!facts->descriptor_register && facts->dsm_functions < 0) {
		facts->descriptor_register = -ENODATA;
		return -ENODATA;
	}

	facts->get_line = hidi2c_crs_get_line;
	facts->has_rival = hidi2c_crs_has_rival;
	facts->power_up = power_up;
	facts->power_down = acpi_device_power_manageable(adev) ? power_down : NULL;
	facts->data = dev;

	/* Without _PSC, ACPI takes the device to be on and never runs _PS0. */
	acpi_device_fix_up_power(adev);
	return 0;
}
