// SPDX-License-Identifier: GPL-2.0
/*
 * hidi2cctl report. People paste this in public, so it takes only what is
 * listed here: no serial number, UUID, host name or command line, and no input.
 */

#include <fcntl.h>
#include <stdio.h>
#include <string.h>

#include "../hidi2cctl.h"

#define LOG_LINES	60
#define LOG_RECORD	8192	/* /dev/kmsg refuses a shorter read */
#define LOG_INFO	6	/* above it: debugging, which may dump reports, and user space */
#define US_PER_S	1000000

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
	{ "module_source",	"Module build",	"sys/module/" DRIVER "/srcversion" },
	{ "quirks",		"Quirks",	"sys/module/" DRIVER "/parameters/quirks" },
};

static const char * const log_sources[] = { DRIVER, "i2c_hid", "i2c_designware" };

static void show_system(void)
{
	const char *saved = saved_rules();

	print_line("System");
	json_object("system");
	field("module", "Module", exists(MODULE_DIR) ? "loaded" : "not loaded");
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
		print_line("# HID descriptor: %s", to_hex(dev->hid_desc));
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

/* "PRIORITY,SEQUENCE,MICROSECONDS,FLAGS;TEXT". Return: the line to show, or NULL. */
static char *log_line(char *record)
{
	char *text = strchr(record, ';');
	unsigned long long time;
	unsigned int priority;

	if (!text || sscanf(record, "%u,%*u,%llu", &priority, &time) != 2 || priority > LOG_INFO)
		return NULL;
	for (size_t i = 0; i < COUNT(log_sources); i++)
		if (starts_with(text + 1, log_sources[i]))
			return format("[%llu.%06llu] %s", time / US_PER_S, time % US_PER_S,
				      trim(text + 1));
	return NULL;
}

static void show_log(void)
{
	static char buffer[LOG_RECORD], record[LOG_RECORD];
	int fd = open(ROOT "/dev/kmsg", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	char *lines[LOG_LINES], *line;
	size_t count = 0;
	FILE *log;

	print_gap();
	if (fd < 0) {
		json_string("log", NULL);
		say("The kernel log is left out (%m); run this with sudo to have it.");
		return;
	}
	log = must(fdopen(fd, "r"));
	setvbuf(log, buffer, _IOFBF, sizeof(buffer));
	while (fgets(record, sizeof(record), log)) {
		line = log_line(record);
		if (line)
			lines[count++ % LOG_LINES] = line;
	}
	fclose(log);

	print_line("Kernel log%s", count ? "" : ": nothing from these drivers");
	json_array("log");
	for (size_t i = count > LOG_LINES ? count - LOG_LINES : 0; i < count; i++) {
		json_string(NULL, lines[i % LOG_LINES]);
		print_line("  %s", lines[i % LOG_LINES]);
	}
	json_end();
}

enum exit_code run_report(const struct request *request)
{
	const struct device *list = find_devices(request->device);

	show_system();
	show_devices(list, show_everything);
	show_log();
	return EXIT_OK;
}
