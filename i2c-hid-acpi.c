// SPDX-License-Identifier: GPL-2.0
/*
 * HID over I2C: the driver for ACPI nodes. It turns a node into plain facts for
 * the core, and does what ACPI needs around power and sleep.
 */

#include <linux/acpi.h>
#include <linux/module.h>
#include <linux/pm.h>
#include <linux/slab.h>

#include "compat.h"
#include "i2c-hid-acpi.h"
#include "version.h"

static const struct acpi_device_id hidi2c_ids[] = {
	{ "ACPI0C50" },
	{ "PNP0C50" },
	{ }
};
MODULE_DEVICE_TABLE(acpi, hidi2c_ids);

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
static void power_down(void *dev)
{
	acpi_device_set_power(ACPI_COMPANION((struct device *)dev), ACPI_STATE_D3_COLD);
}

/* As a rebind would. If firmware fails, the next step shows what came of that. */
static int power_up(void *dev)
{
	acpi_device_set_power(ACPI_COMPANION((struct device *)dev), ACPI_STATE_D0);
	hidi2c_dsm_register(dev);
	return 0;
}

static int describe(struct i2c_client *client, struct hidi2c_facts *facts)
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
	facts->shares_irq = hidi2c_crs_shares_irq;
	facts->power_up = power_up;
	facts->power_down = acpi_device_power_manageable(adev) ? power_down : NULL;
	facts->data = dev;

	/* Without _PSC, ACPI takes the device to be on and never runs _PS0. */
	acpi_device_fix_up_power(adev);
	return 0;
}

static int hidi2c_acpi_probe(struct i2c_client *client)
{
	return has_acpi_companion(&client->dev) ? hidi2c_probe(client, describe) : -ENODEV;
}

static int hidi2c_acpi_probe_id(struct i2c_client *client, const struct i2c_device_id *id)
{
	return hidi2c_acpi_probe(client);
}

static void hidi2c_acpi_shutdown(struct i2c_client *client)
{
	hidi2c_shutdown(client);
	/* Or some sensor hubs do not answer at the next boot. */
	power_down(&client->dev);
}

static int hidi2c_acpi_restore(struct device *dev)
{
	/* Until _DSM has run in this boot, Dell's embedded controller drives the pad. */
	hidi2c_dsm_register(dev);
	return hidi2c_resume(dev);
}

static const struct dev_pm_ops hidi2c_pm = {
	.prepare	= hidi2c_prepare,
	.suspend	= hidi2c_suspend,
	.freeze		= hidi2c_suspend,
	.poweroff	= hidi2c_suspend,
	.resume		= hidi2c_resume,
	.thaw		= hidi2c_resume,
	.restore	= hidi2c_acpi_restore,
	.complete	= hidi2c_complete,
};

static struct i2c_driver hidi2c_driver = {
	.driver = {
		.name			= HIDI2C_NAME,
		.acpi_match_table	= hidi2c_ids,
		.dev_groups		= hidi2c_groups,
		.pm			= pm_sleep_ptr(&hidi2c_pm),
		.probe_type		= PROBE_PREFER_ASYNCHRONOUS,
	},
	.probe		= hidi2c_pick_probe(hidi2c_acpi_probe, hidi2c_acpi_probe_id),
	.remove		= hidi2c_remove,
	.shutdown	= hidi2c_acpi_shutdown,
};

static int __init hidi2c_init(void)
{
	int err = hidi2c_core_init();

	if (err)
		return err;
	err = i2c_add_driver(&hidi2c_driver);
	if (err)
		hidi2c_core_exit();
	return err;
}
module_init(hidi2c_init);

static void __exit hidi2c_exit(void)
{
	i2c_del_driver(&hidi2c_driver);
	hidi2c_core_exit();
}
module_exit(hidi2c_exit);

MODULE_DESCRIPTION("HID over I2C for ACPI machines, with fault recovery");
MODULE_VERSION(HIDI2C_RELEASE);
MODULE_LICENSE("GPL");
