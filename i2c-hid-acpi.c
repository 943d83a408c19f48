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
#include "i2c-hid.h"
#include "trace.h"

static const struct acpi_device_id hidi2c_ids[] = {
	{ "ACPI0C50" },
	{ "PNP0C50" },
	{ }
};
MODULE_DEVICE_TABLE(acpi, hidi2c_ids);

/* These claim PNP0C50 too, and must see neither _DSM nor a transfer from us. */
static const char * const foreign_ids[] = {
	"CHPN0001",	/* Chipone ICN8505: a protocol of its own */
	"IDEA5002",	/* heavy interrupt load and spurious wake-ups */
};

static void read_subsystem_id(struct acpi_device *adev, struct hidi2c_facts *facts)
{
	const char *id = acpi_get_subsystem_id(adev->handle);

	if (IS_ERR(id))
		return;
	strscpy(facts->subsystem_id, id, sizeof(facts->subsystem_id));
	kfree(id);
}

static int read_firmware(struct device *dev, struct acpi_device *adev, struct hidi2c_facts *facts)
{
	strscpy(facts->id, acpi_device_hid(adev), sizeof(facts->id));
	hidi2c_crs_describe(dev, facts);
	read_subsystem_id(adev, facts);
	if (match_string(foreign_ids, ARRAY_SIZE(foreign_ids), facts->id) >= 0)
		return -ENODEV;

	facts->descriptor_register = hidi2c_dsm_register(dev);
	if (facts->descriptor_register < 0)
		return facts->descriptor_register;
	facts->dsm_functions = hidi2c_dsm_functions(dev);

	/* ACPI makes a 0 of a _DSM that returns nothing. Then it lists no functions either. */
	if (!facts->descriptor_register && facts->dsm_functions < 0) {
		facts->descriptor_register = -ENODATA;
		return -ENODATA;
	}
	return 0;
}

static int hidi2c_acpi_probe(struct i2c_client *client)
{
	struct hidi2c_facts facts = {
		.descriptor_register = -ENODATA,
		.dsm_functions = -ENODATA,
		.get_line = hidi2c_crs_get_line,
	};
	struct device *dev = &client->dev;
	struct acpi_device *adev = ACPI_COMPANION(dev);
	struct hidi2c_node *node;
	int err;

	if (!adev)
		return -ENODEV;
	node = hidi2c_node_claim(dev);
	if (IS_ERR(node))
		return PTR_ERR(node);

	err = read_firmware(dev, adev, &facts);
	hidi2c_node_set_facts(node, &facts);
	if (err) {
		trace_hidi2c_step(dev, HIDI2C_STEP_FIRMWARE, err);
		hidi2c_node_set_result(node, HIDI2C_STEP_FIRMWARE, err);
		return -ENODEV;
	}

	/* Without _PSC, ACPI takes the device to be on and never runs _PS0. */
	acpi_device_fix_up_power(adev);
	return hidi2c_probe(client, node, &facts);
}

static int hidi2c_acpi_probe_id(struct i2c_client *client, const struct i2c_device_id *id)
{
	return hidi2c_acpi_probe(client);
}

static void hidi2c_acpi_shutdown(struct i2c_client *client)
{
	hidi2c_shutdown(client);
	/* Or some sensor hubs do not answer at the next boot. */
	acpi_device_set_power(ACPI_COMPANION(&client->dev), ACPI_STATE_D3_COLD);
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
		.name			= KBUILD_MODNAME,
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
	int err = hidi2c_nodes_init();

	if (err)
		return err;
	err = i2c_add_driver(&hidi2c_driver);
	if (err)
		hidi2c_nodes_exit();
	return err;
}
module_init(hidi2c_init);

static void __exit hidi2c_exit(void)
{
	i2c_del_driver(&hidi2c_driver);
	hidi2c_nodes_exit();
}
module_exit(hidi2c_exit);

MODULE_DESCRIPTION("HID over I2C for ACPI machines, with fault recovery");
MODULE_LICENSE("GPL");
