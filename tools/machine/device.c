// SPDX-License-Identifier: GPL-2.0
/*
 * The list of devices, whatever firmware describes them, and for each the
 * places in sysfs that tell of it.
 */

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "machine.h"

/* BUS:VID:PID.NUMBER, where bus 0018 is I2C */
#define HID_DEVICE "0018:????:????.*"

static const struct {
	uint32_t usage;
	const char *name;
} kinds[] = {
	{ USAGE_TOUCHPAD, "touchpad" }, { USAGE_TOUCHSCREEN, "touchscreen" }, { USAGE_PEN, "pen" },
	{ USAGE_KEYBOARD, "keyboard" }, { USAGE_MOUSE, "mouse" }, { USAGE_BUTTONS, "buttons" },
	{ USAGE_SENSORS, "sensors" },
};

static const char *if_exists(const char *path)
{
	return exists(path) ? path : NULL;
}

static const char *find_product(const struct device *dev)
{
	char *product;

	if (dev->hid_dir) {
		product = format("%.9s", strchr(last_part(dev->hid_dir), ':') + 1);
		for (char *c = product; *c; c++)
			*c = tolower(*c);
		return product;
	}
	if (hid_descriptor_problem(dev->hid_desc))
		return NULL;
	return format("%04x:%04x", hid_word(dev->hid_desc, VENDOR_ID),
		      hid_word(dev->hid_desc, PRODUCT_ID));
}

/* Reads again all that depends on the driver. */
void refresh_device(struct device *dev)
{
	if (!dev->i2c_dir)
		return;
	dev->driver = link_name(dev->i2c_dir, "driver");
	dev->record_dir = if_exists(format(ROOT "/sys/kernel/" DRIVER "/%s", dev->name));
	dev->bound_dir = if_exists(format("%s/" DRIVER, dev->i2c_dir));
	dev->follows_panel = exists(format("%s/of_node/panel", dev->i2c_dir)) ||
			     (read_number(dev->record_dir, "failed_step") == 1 &&
			      read_number(dev->record_dir, "error") == -EOPNOTSUPP);
	dev->hid_dir = *find_paths(dev->i2c_dir, HID_DEVICE);

	dev->hid_desc = (struct bytes){};
	append_hex(&dev->hid_desc, read_value(dev->record_dir, "hid_descriptor") ?: "");
	dev->report_desc = (struct bytes){};
	if (dev->hid_dir)
		dev->report_desc = read_file(format("%s/report_descriptor", dev->hid_dir));
	dev->product = find_product(dev);
}

/* Return: the folder of the I2C device whose @link leads to that node, or NULL. */
const char *find_client(const char *link, const char *node_name)
{
	for (char **client = find_paths(I2C_BUS, "devices/*"); *client; client++)
		if (equal(link_name(*client, link), node_name))
			return *client;
	return NULL;
}

/* Return: the copy of @dev that now ends @list. */
static struct device *append_copy(struct device **list, const struct device *dev)
{
	while (*list)
		list = &(*list)->next;
	*list = must(malloc(sizeof(*dev)));
	**list = *dev;
	(*list)->next = NULL;
	return *list;
}

void add_device(struct device **list, const struct device *node)
{
	struct device *dev = append_copy(list, node);

	dev->name = dev->i2c_dir ? last_part(dev->i2c_dir) : dev->acpi_name;
	refresh_device(dev);
	for (struct device *other = *list; other != dev; other = other->next) {
		if (equal(other->id, dev->id) && other->i2c_dir && dev->i2c_dir) {
			other->id_shared = true;
			dev->id_shared = true;
		}
		if (equal(other->product, dev->product)) {
			other->product_shared = true;
			dev->product_shared = true;
		}
	}
}

static bool goes_by(const struct device *dev, const char *name)
{
	const char * const names[] = {
		dev->name, dev->acpi_name, dev->acpi_id, dev->product, dev->compatible,
	};

	for (size_t i = 0; i < COUNT(names); i++)
		if (names[i] && !strcasecmp(names[i], name))
			return true;
	return false;
}

char *list_names(const struct device *list)
{
	char *names = NULL;

	for (; list; list = list->next)
		names = join(names, ", ", list->name);
	return names;
}

/* Return: the nodes that go by @name, at least one; or with no @name, all that there are. */
struct device *find_devices(const char *name)
{
	struct device *all = NULL, *named = NULL;

	add_acpi_nodes(&all);
	add_property_nodes(&all);
	if (!name)
		return all;
	for (const struct device *dev = all; dev; dev = dev->next)
		if (goes_by(dev, name))
			append_copy(&named, dev);
	if (!named)
		fail(EXIT_NO_DEVICE, "no device \"%s\"; this machine has %s", name,
		     list_names(all) ?: "none");
	return named;
}

/* Return: a new list, which may be empty. */
struct device *filter_devices(const struct device *list, bool (*keep)(const struct device *dev))
{
	struct device *kept = NULL;

	for (; list; list = list->next)
		if (keep(list))
			append_copy(&kept, list);
	return kept;
}

/* Whether a HID driver has it. */
bool is_up(const struct device *dev)
{
	return link_name(dev->hid_dir, "driver");
}

bool is_touchpad(const struct device *dev)
{
	return has_collection(parse_report_descriptor(dev->report_desc), USAGE_TOUCHPAD);
}

char *device_kinds(const struct device *dev)
{
	const struct layout *layout = parse_report_descriptor(dev->report_desc);
	char *names = NULL;

	for (size_t i = 0; i < COUNT(kinds); i++)
		if (has_collection(layout, kinds[i].usage))
			names = join(names, ", ", kinds[i].name);
	return names;
}
