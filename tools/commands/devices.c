// SPDX-License-Identifier: GPL-2.0
/*
 * Which devices a command is about, and going through them.
 */

#include "commands.h"

static struct device *only(struct device *list)
{
	if (!list)
		fail(EXIT_NO_DEVICE, "this machine has no HID-over-I2C device");
	if (list->next)
		fail(EXIT_USAGE, "name one of these devices: %s", list_names(list));
	json_string("device", list->name);
	return list;
}

static bool is_present(const struct device *dev)
{
	return !is_absent(dev);
}

static bool has_fault(const struct device *dev)
{
	return diagnose(dev).finding.fault;
}

/* Return: those that @keep takes; or all, if there is nothing to choose or it takes none. */
static struct device *prefer(struct device *list, bool (*keep)(const struct device *dev))
{
	return (list && list->next ? filter_devices(list, keep) : NULL) ?: list;
}

/* Of the nodes that share a name, often only one is fitted. */
struct device *find_one_device(const char *name)
{
	return only(prefer(find_devices(name), is_present));
}

/* With no @name: of those that @fits takes, the one with a fault, or else the touchpad. */
struct device *find_likely_device(const char *name, bool (*fits)(const struct device *dev))
{
	struct device *list;

	if (name)
		return find_one_device(name);
	list = prefer(prefer(find_devices(NULL), is_present), fits);
	return only(prefer(prefer(list, has_fault), is_touchpad));
}

void require_i2c(const struct device *dev)
{
	if (!dev->i2c_dir)
		fail(EXIT_NO_DEVICE, "%s is not on an I2C bus; see \"hidi2cctl status\"",
		     dev->name);
}

void require_drivable(const struct device *dev)
{
	if (dev->follows_panel)
		fail(EXIT_NO_DRIVER, "%s follows a display panel, %s", dev->name,
		     "and hidi2c does not drive such a part");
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
		say("No HID-over-I2C device: no PNP0C50 or hid-over-i2c node is enabled.");
		say("The device may use PS/2, USB or SPI, or be off in the firmware's set-up.");
		say("An acpi_osi= option on the kernel command line can also hide it.");
	}
	return worst;
}
