// SPDX-License-Identifier: GPL-2.0
/*
 * hidi2cctl report. People paste this in public, so it takes only what is
 * listed here: no serial number, UUID, host name or command line, and no input.
 */

#include <stdlib.h>
#include <string.h>

#include "../../version.h"
#include "commands.h"

#define LOG_LINES	60
#define VARIES_AFTER	"incomplete report"	/* the lengths in a flood need not repeat */

static const struct {
	const char *key, *label, *path;
} facts[] = {
	{ "kernel",		"Kernel",	"proc/sys/kernel/osrelease" },
	{ "vendor",		"Vendor",	"sys/class/dmi/id/sys_vendor" },
	{ "product",		"Product",	"sys/class/dmi/id/product_name" },
	{ "board",		"Board",	"sys/class/dmi/id/board_name" },
	{ "firmware",		"Firmware",	"sys/class/dmi/id/bios_version" },
	{ "firmware_date",	"Dated",	"sys/class/dmi/id/bios_date" },
	{ "sleep",		"Sleep",	"sys/power/mem_sleep" },
	{ "lockdown",		"Lockdown",	"sys/kernel/security/lockdown" },
	{ "module_version",	"Version",	"sys/module/" DRIVER "/version" },
	{ "module_source",	"Module build",	"sys/module/" DRIVER "/srcversion" },
	{ "quirks",		"Quirks",	"sys/module/" DRIVER "/parameters/quirks" },
};

static const char * const log_sources[] = { DRIVER, "i2c_hid", "i2c_designware" };

static void show_system(void)
{
	const char *saved = format("%.*s", MAX_RULES_LENGTH, read_conf(SAVED_QUIRKS).rules);

	print_line("System");
	json_object("system");
	field("version", PROGRAM, HIDI2C_RELEASE);
	field("distribution", "System", distribution_name());
	json_string("module", exists(MODULE_DIR) ? "loaded" : "not loaded");
	print_field("Module", find_module().summary);
	for (size_t i = 0; i < COUNT(facts); i++)
		field(facts[i].key, facts[i].label, read_value(ROOT "/", facts[i].path));
	field("saved_quirks", "Saved quirks", *saved ? saved : NULL);
	json_end();
	print_gap();
}

/* As hid-recorder writes it, so that "override" and hid-tools can read the report. */
static void show_descriptors(const struct device *dev)
{
	json_string("hid_descriptor", to_hex(dev->hid_desc));
	json_string("report_descriptor", to_hex(dev->report_desc));
	if (dev->hid_desc.size)
		print_line(HID_DESC_TAG " %s", to_hex(dev->hid_desc));
	if (dev->report_desc.size) {
		print_line("R: %zu %s", dev->report_desc.size, to_hex(dev->report_desc));
		print_line("I: 18 %.4s %s", dev->product, strchr(dev->product, ':') + 1);
	}
}

static enum exit_code show_everything(const struct device *dev)
{
	show_status(dev);
	show_ids(dev);
	show_checks(dev);
	show_descriptors(dev);
	return EXIT_OK;
}

struct folded {
	const struct log_line *first;
	unsigned int times;
};

static bool is_wanted(const char *text)
{
	for (size_t i = 0; i < COUNT(log_sources); i++)
		if (starts_with(text, log_sources[i]))
			return true;
	return false;
}

static bool repeats(const char *a, const char *b)
{
	const char *end = strstr(a, VARIES_AFTER);

	return end ? !strncmp(a, b, end - a + strlen(VARIES_AFTER)) : equal(a, b);
}

static int by_time(const void *a, const void *b)
{
	const struct folded *one = a, *other = b;

	return (one->first > other->first) - (one->first < other->first);
}

/* Keeps the latest different lines, each where it first came. Return: how many. */
static size_t fold(const struct log *log, struct folded *lines)
{
	size_t count = 0;

	for (size_t left = log->count; left--;) {
		const struct log_line *line = &log->lines[left];
		size_t i = 0;

		if (!is_wanted(line->text))
			continue;
		while (i < count && !repeats(line->text, lines[i].first->text))
			i++;
		if (i == LOG_LINES)
			continue;
		count += i == count;
		lines[i].first = line;
		lines[i].times++;
	}
	qsort(lines, count, sizeof(*lines), by_time);
	return count;
}

static void show_log(void)
{
	struct folded lines[LOG_LINES] = {};
	size_t count = fold(kernel_log(), lines);

	print_gap();
	if (kernel_log()->error) {
		json_string("log", NULL);
		say("The kernel log is left out (%s); \"sudo %s\" has it.",
		    strerror(kernel_log()->error), "hidi2cctl report");
		return;
	}
	print_line("Kernel log%s", count ? "" : ": nothing from these drivers");
	json_array("log");
	for (size_t i = 0; i < count; i++) {
		json_string(NULL, log_text(lines[i].first, lines[i].times));
		print_line("  %s", log_text(lines[i].first, lines[i].times));
	}
	json_end();
}

enum exit_code run_report(const struct request *request)
{
	const struct device *list = find_devices(request->device);

	show_system();
	show_devices(list, show_everything);
	show_log();
	warn_of_rules(true);
	return EXIT_OK;
}
