// SPDX-License-Identifier: GPL-2.0
/*
 * The module and its one I2C driver, which hands each client to the front end
 * that matched it. Firmware updaters need the driver to have the module's name.
 */

#include <linux/acpi.h>
#include <linux/module.h>
#include <linux/pm.h>

#include "compat.h"
#include "i2c-hid-acpi.h"
#include "i2c-hid-of.h"
#include "version.h"

/* For clients that board code creates, with properties of its own. */
static const struct i2c_device_id hidi2c_names[] = { { "hid" }, { "hid-over-i2c" }, { } };
MODULE_DEVICE_TABLE(i2c, hidi2c_names);

static bool is_acpi(struct device *dev)
{
	return IS_ENABLED(CONFIG_ACPI) && acpi_match_device(hidi2c_acpi_ids, dev);
}

static int hidi2c_i2c_probe(struct i2c_client *client)
{
	if (is_acpi(&client->dev))
		return hidi2c_probe(client, hidi2c_acpi_describe);
	return hidi2c_probe(client, hidi2c_of_describe);
}

static int hidi2c_i2c_probe_id(struct i2c_client *client, const struct i2c_device_id *id)
{
	return hidi2c_i2c_probe(client);
}

static void hidi2c_i2c_shutdown(struct i2c_client *client)
{
	hidi2c_shutdown(client);
	/* Or some sensor hubs do not answer at the next boot. */
	if (is_acpi(&client->dev))
		hidi2c_acpi_set_power(&client->dev, false);
}

static int hidi2c_restore(struct device *dev)
{
	/* Until _DSM has run in this boot, Dell's embedded controller drives the pad. */
	if (is_acpi(dev))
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
	.restore	= hidi2c_restore,
	.complete	= hidi2c_complete,
};

static struct i2c_driver hidi2c_driver = {
	.driver = {
		.name			= HIDI2C_NAME,
		.acpi_match_table	= ACPI_PTR(hidi2c_acpi_ids),
		/* Also without CONFIG_OF, for PRP0001. */
		.of_match_table		= hidi2c_of_ids,
		.dev_groups		= hidi2c_groups,
		.pm			= pm_sleep_ptr(&hidi2c_pm),
		.probe_type		= PROBE_PREFER_ASYNCHRONOUS,
	},
	.id_table	= hidi2c_names,
	.probe		= hidi2c_pick_probe(hidi2c_i2c_probe, hidi2c_i2c_probe_id),
	.remove		= hidi2c_remove,
	.shutdown	= hidi2c_i2c_shutdown,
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

MODULE_DESCRIPTION("HID over I2C, with fault recovery");
MODULE_VERSION(HIDI2C_RELEASE);
MODULE_LICENSE("GPL");
