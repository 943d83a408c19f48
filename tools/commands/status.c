// SPDX-License-Identifier: GPL-2.0
/*
 * hidi2cctl status
 */

#include <string.h>

#include "../hidi2cctl.h"

static const char * const counters[] = {
	"interrupts", "polls", "reports", "empty_reads", "bare_frames", "bad_lengths",
	"bus_errors", "resets",
};

static const struct {
	uint32_t usage;
	const char *name;
} kinds[] = {
	{ 0x000d0005, "touchpad" }, { 0x000d0004, "touchscreen" }, { 0x000d0002, "pen" },
	{ 0x00010006, "keyboard" }, { 0x00010002, "mouse" }, { 0x000c0001, "buttons" },
	{ 0x00200001, "sensors" },
};

static void show_kinds(const struct device *dev)
{
	const struct layout *layout = parse_report_descriptor(dev->report_desc);
	char *names = NULL;

	for (size_t kind = 0; kind < COUNT(kinds); kind++) {
		for (size_t i = 0; i < layout->collections; i++) {
			if (layout->usage[i] == kinds[kind].usage) {
				names = join(names, ", ", kinds[kind].name);
				break;
			}
		}
	}
	json_words("kinds", names, ", ");
	print_field("Kind", names);
}

/* Only this line of uevent: another has the serial number. */
static const char *hid_name(const struct device *dev)
{
	char *rest = read_value(dev->hid_dir, "uevent");

	for (char *line; (line = strsep(&rest, "\n"));)
		if (starts_with(line, "HID_NAME="))
			return strchr(line, '=') + 1;
	return NULL;
}

static void show_input(const struct device *dev, const char *state)
{
	/* The driver asks for the interrupt only once the device has answered. */
	const char *dir = equal(state, "starting") ? NULL : dev->bound_dir;
	const char *input = read_value(dir, "input");
	const char *reason = read_value(dir, "poll_reason");

	if (equal(reason, "none"))
		reason = NULL;
	json_string("input", input);
	json_string("poll_reason", reason);
	print_field("Input", input && reason ? format("%s (%s)", input, reason) : input);
}

static void show_wakeup(const struct device *dev)
{
	/* The I2C core only finds out while it binds a driver. */
	const char *wakeup = read_value(dev->i2c_dir, "power/wakeup") ?:
			     dev->driver ? "unsupported" : NULL;

	field("wakeup", "Wake-up", wakeup);
}

static void show_settings(const struct device *dev)
{
	const char *quirks = read_value(dev->bound_dir, "quirks");
	const char *overrides = installed_overrides(dev);

	if (dev->bound_dir) {
		json_words("quirks", quirks, "+");
		print_field("Quirks", quirks ?: "none");
	} else {
		json_string("quirks", NULL);
	}
	json_words("overrides", overrides, ", ");
	print_field("Overrides", overrides);
}

static void show_counters(const struct device *dev)
{
	char *text = NULL, *recoveries = NULL;

	if (!dev->bound_dir) {
		json_string("counters", NULL);
		return;
	}
	json_object("counters");
	for (size_t i = 0; i < COUNT(counters); i++) {
		long long count = read_number(dev->bound_dir, counters[i]);

		json_number(counters[i], count);
		text = join(text, " ", format("%s=%lld", counters[i], count));
	}
	for (char **path = find_paths(dev->bound_dir, "recoveries_*"); *path; path++) {
		const char *name = strrchr(*path, '/') + 1;
		long long count = read_number(dev->bound_dir, name);

		json_number(name, count);
		if (count)
			recoveries = join(recoveries, " ",
					  format("%s=%lld", strchr(name, '_') + 1, count));
	}
	json_end();
	print_field("Counters", text);
	print_field("Recoveries", recoveries ?: "none");
}

enum exit_code show_status(const struct device *dev)
{
	struct diagnosis found = diagnose(dev);

	field("name", "Name", hid_name(dev));
	show_kinds(dev);
	field("acpi_id", "ACPI ID", dev->acpi_id);
	field("acpi_path", "ACPI path", read_value(dev->acpi_dir, "path"));
	field("vid_pid", "VID:PID", dev->product);
	json_string("driver", dev->driver);
	print_field("Driver", dev->driver ?: "none");
	field("hid_driver", "HID driver", link_name(dev->hid_dir, "driver"));
	field("state", "State", found.state);
	show_input(dev, found.state);
	show_wakeup(dev);
	show_settings(dev);
	show_counters(dev);
	json_bool("fault", found.fault);
	show_diagnosis(&found);
	return found.fault ? EXIT_FAULT : EXIT_OK;
}
