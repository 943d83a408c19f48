// SPDX-License-Identifier: GPL-2.0
/*
 * hidi2cctl status
 */

#include <string.h>

#include "commands.h"

static const char * const counters[] = {
	"interrupts", "polls", "reports", "empty_reads", "bare_frames", "bad_lengths",
	"bus_errors", "resets", "cuts",
};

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
	json_words("saved_quirks", saved_rules_for(dev), ",");
	print_field("Saved", saved_rules_for(dev));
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

		/* The loaded module may be older than this program. */
		if (count == UNKNOWN)
			continue;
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
	json_words("kinds", device_kinds(dev), ", ");
	print_field("Kind", device_kinds(dev));
	field("acpi_id", "ACPI ID", dev->acpi_id);
	field("acpi_path", "ACPI path", read_value(dev->acpi_dir, "path"));
	field("compatible", "Compatible", dev->compatible);
	field("tree_path", "Tree path", dev->tree_path);
	field("vid_pid", "VID:PID", dev->product);
	json_string("driver", dev->driver);
	print_field("Driver", dev->driver ?: "none");
	field("hid_driver", "HID driver", link_name(dev->hid_dir, "driver"));
	field("state", "State", found.state);
	show_input(dev, found.state);
	show_wakeup(dev);
	show_settings(dev);
	show_counters(dev);
	json_bool("fault", found.finding.fault);
	json_bool("absent", found.absent);
	show_diagnosis(&found);
	return found.finding.fault ? EXIT_FAULT : EXIT_OK;
}

enum exit_code run_status(const struct request *request)
{
	const struct device *list = find_devices(request->device);
	enum exit_code code = show_devices(list, show_status);
	struct module module = find_module();

	json_string("module", module.name);
	if (module.stage != MODULE_ABSENT && module.stage < MODULE_INSTALLED)
		say("hidi2c is not in use. It is %s.%s", module.summary,
		    module.remedy ? format(" Run \"%s\".", module.remedy) : "");
	warn_of_rules(true);
	if (log_is_missed(list))
		say("Most faults show only in the kernel log, which needs root: \"sudo %s\".",
		    this_command());
	return code;
}
