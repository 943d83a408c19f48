// SPDX-License-Identifier: GPL-2.0
/*
 * Descriptors from files, in place of a device's own. They are loaded once and
 * kept: probe often runs in an initramfs that is gone by the next recovery.
 */

#include <linux/dmi.h>
#include <linux/firmware.h>
#include <linux/namei.h>

#include "compat.h"
#include "quirks/override.h"

/* The SIPODEV SP1064 has no descriptors. Other machines give its name to pads that do. */
#define SIPODEV_NAME "SYNA3602:00"

static const struct {
	const char *vendor, *product;
} sipodev_machines[] = {
	{ "AXDIA International GmbH", "WINBOOK 13" },
	{ "Direkt-Tek", "DTLAPY116-2" },
	{ "Direkt-Tek", "DTLAPY133-1" },
	{ "iBall", "Aer3" },
	{ "MEDIACOM", "FlexBook edge11 - M-FBE11" },
	{ "MEDIACOM", "FlexBook_edge13-M-FBE13" },
	{ "SCHNEIDER", "SCL142ALM" },
	{ "TECLAST", "F6 Pro" },
	{ "TECLAST", "F7" },
	{ "TREKSTOR", "Primebook C11" },
	{ "TREKSTOR", "Primebook C11B" },
	{ "TREKSTOR", "Primebook C13" },
	{ "TREKSTOR", "SURFBOOK E11B" },
	{ "VERO", "K147" },
};

static const struct hidi2c_descriptor sipodev_descriptor = {
	.length			= cpu_to_le16(sizeof(struct hidi2c_descriptor)),
	.bcd_version		= cpu_to_le16(HIDI2C_VERSION),
	.report_desc_length	= cpu_to_le16(475),
	.report_desc_register	= cpu_to_le16(0x21),
	.input_register		= cpu_to_le16(0x24),
	.max_input_length	= cpu_to_le16(27),
	.output_register	= cpu_to_le16(0x25),
	.max_output_length	= cpu_to_le16(17),
	.command_register	= cpu_to_le16(0x22),
	.data_register		= cpu_to_le16(0x23),
	.vendor			= cpu_to_le16(0x0911),
	.product		= cpu_to_le16(0x5288),
	.firmware_version	= cpu_to_le16(0x0006),
};

static bool is_sipodev(const struct i2c_client *client)
{
	if (strcmp(client->name, SIPODEV_NAME))
		return false;

	for (int i = 0; i < ARRAY_SIZE(sipodev_machines); i++)
		if (dmi_match(DMI_SYS_VENDOR, sipodev_machines[i].vendor) &&
		    dmi_match(DMI_PRODUCT_NAME, sipodev_machines[i].product))
			return true;
	return false;
}

static const struct firmware *load(struct device *dev, const char *id, const char *kind,
				   bool (*valid)(const void *data, size_t size))
{
	char name[sizeof(KBUILD_MODNAME "/.report-descriptor") + ACPI_ID_LEN];
	const struct firmware *file;

	snprintf(name, sizeof(name), KBUILD_MODNAME "/%s.%s", id, kind);
	if (request_firmware_direct(&file, name, dev))
		return NULL;

	if (valid(file->data, file->size)) {
		dev_info(dev, "using %s\n", name);
		return file;
	}
	dev_warn(dev, "ignoring %s: not a valid %s in binary form\n", name, kind);
	release_firmware(file);
	return NULL;
}

static bool exists(const char *name)
{
	struct path path;
	int err = -ENOENT;

	scoped_with_init_fs()
		err = kern_path(name, LOOKUP_FOLLOW, &path);
	if (!err)
		path_put(&path);
	return !err;
}

/* Debian's loader logs up to three lines for each file that it misses, and few have any. */
static bool worth_asking(void)
{
	return exists("/lib/firmware/" KBUILD_MODNAME) ||
	       exists("/lib/firmware/updates/" KBUILD_MODNAME);
}

/* Never while the system goes to sleep or wakes. */
void hidi2c_overrides_load(struct hidi2c_overrides *overrides, struct device *dev, const char *id)
{
	overrides->loaded = true;
	if (!worth_asking())
		return;
	overrides->desc_file = load(dev, id, "hid-descriptor", hidi2c_descriptor_valid);
	overrides->report_desc = load(dev, id, "report-descriptor", hidi2c_report_desc_valid);
}

/* In probe. Return: -ENOENT for a pad that is known to need a file, and has none. */
int hidi2c_overrides_demand(struct hidi2c_overrides *overrides, struct device *dev, const char *id)
{
	if (!is_sipodev(to_i2c_client(dev)))
		return 0;

	overrides->built_in = &sipodev_descriptor;
	hidi2c_overrides_load(overrides, dev, id);
	return overrides->report_desc ? 0 : -ENOENT;
}

void hidi2c_overrides_free(struct hidi2c_overrides *overrides)
{
	release_firmware(overrides->desc_file);
	release_firmware(overrides->report_desc);
}
