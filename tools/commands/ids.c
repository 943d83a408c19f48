// SPDX-License-Identifier: GPL-2.0
/*
 * hidi2cctl ids: the hardware IDs that Windows gives a node and its collections.
 */

#include <string.h>

#include "commands.h"

#define DEVICE_DIGITS 4

/* A _HID's halves, NULL if it has an odd length; and _HRV, NULL if there is none. */
struct identity {
	const char *id, *vendor, *device, *revision;
};

static struct identity identify(const struct device *dev)
{
	long long revision = read_number(dev->acpi_dir, "hrv");
	int vendor_length = (int)strlen(dev->acpi_id) - DEVICE_DIGITS;
	struct identity who = { .id = dev->acpi_id };

	if (vendor_length != 3 && vendor_length != 4)
		return who;
	who.vendor = format("%.*s", vendor_length, who.id);
	who.device = who.id + vendor_length;
	if (revision != UNKNOWN)
		who.revision = format("%04llX", revision & UINT16_MAX);
	return who;
}

static void show_id(const char *id)
{
	json_string(NULL, id);
	print_line("    %s", id);
}

static void show_node(const struct identity *who)
{
	print_line("  Hardware IDs");
	json_array("hardware_ids");
	if (who->revision)
		show_id(format("ACPI\\Vid_%s&Pid_%s&Rev_%s", who->vendor, who->device,
			       who->revision));
	if (who->vendor)
		show_id(format("ACPI\\Vid_%sPid_%s", who->vendor, who->device));
	show_id(format("ACPI\\%s", who->id));
	json_end();

	print_line("  Compatible ID");
	json_array("compatible_ids");
	show_id("ACPI\\PNP0C50");
	json_end();
}

static void show_collection(const struct identity *who, size_t number, uint32_t usage)
{
	const char *suffix = format("Col%02zX", number);

	print_line("  Collection %02zX", number);
	json_object(NULL);
	json_number("usage_page", usage >> 16);
	json_number("usage", usage & UINT16_MAX);
	json_array("hardware_ids");
	if (who->revision)
		show_id(format("HID\\VEN_%s&DEV_%s&REV_%s&%s", who->vendor, who->device,
			       who->revision, suffix));
	if (who->vendor)
		show_id(format("HID\\VEN_%s&DEV_%s&%s", who->vendor, who->device, suffix));
	show_id(format("HID\\%s&%s", who->id, suffix));
	show_id(format("HID\\*%s%s", who->id, suffix));
	show_id(format("HID_DEVICE_UP:%04X_U:%04X", usage >> 16, usage & UINT16_MAX));
	show_id("HID_DEVICE");
	json_end();
	json_end();
}

enum exit_code show_ids(const struct device *dev)
{
	const struct layout *layout = parse_report_descriptor(dev->report_desc);
	struct identity who;

	if (dev->compatible) {
		json_string("hardware_ids", NULL);
		json_string("compatible_ids", NULL);
		json_string("collections", NULL);
		print_line("  Windows has IDs only for a PNP0C50 node.");
		return EXIT_OK;
	}
	who = identify(dev);
	show_node(&who);
	if (!layout->collections) {
		json_string("collections", NULL);
		print_line("  The collections are not known until a driver has brought it up.");
		return EXIT_OK;
	}
	json_array("collections");
	for (size_t i = 0; i < layout->collections; i++)
		show_collection(&who, i + 1, layout->usage[i]);
	json_end();
	return EXIT_OK;
}

enum exit_code run_ids(const struct request *request)
{
	return show_devices(find_devices(request->device), show_ids);
}
