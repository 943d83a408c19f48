// SPDX-License-Identifier: GPL-2.0
/*
 * Finds the devices that firmware describes by a "compatible" property: those of a
 * device tree, and ACPI's PRP0001 nodes. Only one that has an I2C device is seen.
 */

#include <stdlib.h>
#include <string.h>

#include "machine.h"

#define GENERIC		"i2c_hid_of"
#define ELAN		"i2c_hid_of_elan"
#define BY_DSM		"i2c_hid_acpi_prp0001"
#define TREE		"/devicetree/base"

static const struct {
	const char *compatible, *stock;
} parts[] = {
	{ "elan,ekth6915", ELAN }, { "elan,ekth6a12nay", ELAN }, { "focaltech,ft8112", ELAN },
	{ "ilitek,ili2901", ELAN }, { "ilitek,ili9882t", ELAN }, { "parade,tc3408", ELAN },
	{ "goodix,gt7375p", "i2c_hid_of_goodix" },
	{ "hid-over-i2c", GENERIC },
};

static const char *tree_path(const char *client)
{
	const char *path = strstr(realpath(format("%s/of_node", client), NULL) ?: "", TREE);

	return path ? path + strlen(TREE) : NULL;
}

static void add_client(struct device **list, const char *client)
{
	/* "of:NnameTtypeCcompatibleCcompatible", after a line for the _CID if there is one */
	const char *alias = strstr(read_value(client, "modalias") ?: "", "of:N");
	struct device node = { .i2c_dir = client };

	for (size_t i = 0; !node.stock && i < COUNT(parts); i++) {
		if (has_word(alias, parts[i].compatible, "C")) {
			node.compatible = parts[i].compatible;
			node.stock = parts[i].stock;
		}
	}
	if (!node.stock)
		return;

	node.tree_path = tree_path(client);
	if (!node.tree_path) {
		node.acpi_name = link_name(client, "firmware_node");
		node.acpi_dir = format(ROOT "/sys/bus/acpi/devices/%s", node.acpi_name ?: "");
		node.acpi_id = read_value(node.acpi_dir, "hid");
		/* Stock has two drivers for these, and sysfs hides the property that decides. */
		if (equal(link_name(client, "driver"), BY_DSM))
			node.stock = BY_DSM;
		else
			node.other_stock = BY_DSM;
	}
	node.id = node.acpi_name ?: last_part(client);
	for (const struct device *other = *list; other; other = other->next)
		if (equal(other->i2c_dir, client))
			return;
	add_device(list, &node);
}

void add_property_nodes(struct device **list)
{
	for (char **client = find_paths(I2C_BUS, "devices/*"); *client; client++)
		add_client(list, *client);
}
