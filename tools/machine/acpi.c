// SPDX-License-Identifier: GPL-2.0
/*
 * Finds the PNP0C50 nodes. It starts from ACPI, so that a node with no driver,
 * or no bus, is found too.
 */

#include <string.h>

#include "machine.h"

#define STA_PRESENT 0x01

static const char * const protocol_ids[] = { "PNP0C50", "ACPI0C50" };

static void add_node(struct device **list, const char *dir)
{
	struct device node = { .acpi_dir = dir, .acpi_id = read_value(dir, "hid") };
	/* "acpi:_HID:_CID:_CID:", and empty for a disabled node */
	const char *ids = strchr(read_value(dir, "modalias") ?: "", ':');
	long long status;
	bool ours = false;

	ids = ids ? strchr(ids + 1, ':') : NULL;
	for (size_t i = 0; i < COUNT(protocol_ids); i++) {
		if (has_word(ids, protocol_ids[i], ":"))
			node.compatible_id = node.compatible_id ?: protocol_ids[i];
		ours |= node.compatible_id || equal(node.acpi_id, protocol_ids[i]);
	}
	if (!ours || !node.acpi_id)
		return;

	status = read_number(dir, "status");
	node.disabled = status != UNKNOWN && !(status & STA_PRESENT);
	node.acpi_name = last_part(dir);
	node.id = node.acpi_id;
	node.stock = "i2c_hid_acpi";
	node.i2c_dir = find_client("firmware_node", node.acpi_name);
	add_device(list, &node);
}

void add_acpi_nodes(struct device **list)
{
	for (char **dir = find_paths(ROOT "/sys/bus/acpi", "devices/*"); *dir; dir++)
		add_node(list, *dir);
}
