// SPDX-License-Identifier: GPL-2.0
/*
 * Finds the PNP0C50 nodes, and for each the places in sysfs that tell of it.
 * It starts from ACPI, so that a node with no driver, or no bus, is found too.
 */

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "../hidi2cctl.h"

#define STA_PRESENT	0x01
/* BUS:VID:PID.NUMBER, where bus 0018 is I2C */
#define HID_DEVICE	"0018:????:????.*"

static const char * const protocol_ids[] = { "PNP0C50", "ACPI0C50" };

static const char *last_part(const char *path)
{
	return strrchr(path, '/') + 1;
}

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
	dev->hid_dir = *find_paths(dev->i2c_dir, HID_DEVICE);

	dev->hid_desc = (struct bytes){};
	append_hex(&dev->hid_desc, read_value(dev->record_dir, "hid_descriptor") ?: "");
	dev->report_desc = (struct bytes){};
	if (dev->hid_dir)
		dev->report_desc = read_file(format("%s/report_descriptor", dev->hid_dir));
	dev->product = find_product(dev);
}

static struct device *read_node(const char *dir)
{
	struct device node = { .acpi_dir = dir, .acpi_id = read_value(dir, "hid") };
	/* "acpi:_HID:_CID:_CID:", and empty for a disabled node */
	const char *ids = strchr(read_value(dir, "modalias") ?: "", ':');
	long long status;
	bool ours = false;

	ids = ids ? strchr(ids + 1, ':') : NULL;
	for (size_t i = 0; i < COUNT(protocol_ids); i++) {
		if (ids && strstr(ids, format(":%s:", protocol_ids[i])))
			node.compatible_id = node.compatible_id ?: protocol_ids[i];
		ours |= node.compatible_id || equal(node.acpi_id, protocol_ids[i]);
	}
	if (!ours || !node.acpi_id)
		return NULL;

	status = read_number(dir, "status");
	node.disabled = status != UNKNOWN && !(status & STA_PRESENT);
	node.acpi_name = last_part(dir);
	node.name = node.acpi_name;
	for (char **client = find_paths(I2C_BUS, "devices/*"); *client; client++) {
		if (equal(link_name(*client, "firmware_node"), node.acpi_name)) {
			node.i2c_dir = *client;
			node.name = last_part(*client);
			break;
		}
	}
	refresh_device(&node);
	return memcpy(must(malloc(sizeof(node))), &node, sizeof(node));
}

static struct device *read_nodes(void)
{
	struct device *list = NULL, **end = &list;

	for (char **dir = find_paths(ROOT "/sys/bus/acpi", "devices/*"); *dir; dir++) {
		struct device *dev = read_node(*dir);

		if (!dev)
			continue;
		for (struct device *other = list; other; other = other->next) {
			if (equal(other->acpi_id, dev->acpi_id) && other->i2c_dir && dev->i2c_dir) {
				other->id_shared = true;
				dev->id_shared = true;
			}
		}
		*end = dev;
		end = &dev->next;
	}
	return list;
}

static bool goes_by(const struct device *dev, const char *name)
{
	const char * const names[] = { dev->name, dev->acpi_name, dev->acpi_id, dev->product };

	for (size_t i = 0; i < COUNT(names); i++)
		if (names[i] && !strcasecmp(names[i], name))
			return true;
	return false;
}

static char *list_names(const struct device *list)
{
	char *names = NULL;

	for (; list; list = list->next)
		names = join(names, ", ", list->name);
	return names;
}

/* Return: the nodes that go by @name, at least one; or with no @name, all that there are. */
struct device *find_devices(const char *name)
{
	struct device *list = read_nodes();
	const char *all = list_names(list);

	if (!name)
		return list;
	for (struct device **link = &list; *link;) {
		if (goes_by(*link, name))
			link = &(*link)->next;
		else
			*link = (*link)->next;
	}
	if (!list)
		fail(EXIT_NO_DEVICE, "no device \"%s\"; this machine has %s", name, all ?: "none");
	return list;
}

struct device *find_one_device(const char *name)
{
	struct device *dev = find_devices(name);

	if (!dev)
		fail(EXIT_NO_DEVICE, "this machine has no HID-over-I2C device");
	if (dev->next)
		fail(EXIT_USAGE, "name one of these devices: %s", list_names(dev));
	json_string("device", dev->name);
	return dev;
}

void require_i2c(const struct device *dev)
{
	if (!dev->i2c_dir)
		fail(EXIT_NO_DEVICE, "%s is not on an I2C bus; see \"hidi2cctl status\"",
		     dev->name);
}

/* Return: the first of the devices' exit codes that is not 0, or EXIT_FAULT if any is. */
enum exit_code show_devices(const struct device *list,
			    enum exit_code (*show)(const struct device *dev))
{
	enum exit_code worst = list ? EXIT_OK : EXIT_NO_DEVICE;

	json_array("devices");
	for (const struct device *dev = list; dev; dev = dev->next) {
		enum exit_code code;

		json_object(NULL);
		json_string("device", dev->name);
		print_line("%s", dev->name);
		code = show(dev);
		json_end();
		if (dev->next)
			print_gap();
		if (!worst || code == EXIT_FAULT)
			worst = code;
	}
	json_end();

	if (!list) {
		say("No HID-over-I2C device: firmware has no PNP0C50 node that is enabled.");
		say("The device may use PS/2, USB or SPI, or be off in the firmware's set-up.");
		say("An acpi_osi= option on the kernel command line can also hide it.");
	}
	return worst;
}
