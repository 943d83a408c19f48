// SPDX-License-Identifier: GPL-2.0
/*
 * hidi2cctl override
 */

#include <string.h>
#include <unistd.h>

#include "../hidi2cctl.h"

#define HID_KIND	"hid-descriptor"
#define REPORT_KIND	"report-descriptor"

static const char * const kinds[] = { HID_KIND, REPORT_KIND };

/* Firmware chooses the _HID, and must not choose the folder. */
static bool can_name_file(const struct device *dev)
{
	return !strchr(dev->acpi_id, '/');
}

static char *override_path(const struct device *dev, const char *kind)
{
	return format(OVERRIDE_DIR "/%s.%s", dev->acpi_id, kind);
}

char *installed_overrides(const struct device *dev)
{
	char *list = NULL;

	for (size_t i = 0; can_name_file(dev) && i < COUNT(kinds); i++)
		if (exists(override_path(dev, kinds[i])))
			list = join(list, ", ", kinds[i]);
	return list;
}

/* Return: which kind of descriptor it is. */
static const char *check(const struct device *dev, const char *file, struct bytes desc)
{
	/* As an item of a report descriptor, this first byte would be a reserved one. */
	bool hid = desc.size && desc.data[0] == HID_DESC_SIZE;
	const char *problem = hid ? hid_descriptor_problem(desc) :
				    parse_report_descriptor(desc)->problem;

	if (hid && !problem && !exists(override_path(dev, REPORT_KIND))) {
		unsigned int length = hid_word(desc, REPORT_DESC_LENGTH);

		if (!length || length > MAX_REPORT_DESC)
			problem = format("wReportDescLength is %u, not 1 to 4096", length);
	}
	if (problem)
		fail(EXIT_BAD_INPUT, "%s is not a valid %s descriptor: %s", file,
		     hid ? "HID" : "report", problem);
	return hid ? HID_KIND : REPORT_KIND;
}

static void install(const struct device *dev, const char *file)
{
	struct bytes desc = read_descriptor_file(file, dev->product);
	const char *kind = check(dev, file, desc), *path = override_path(dev, kind);

	take_lock();
	replace_file(path, desc.data, desc.size);
	json_string("kind", kind);
	json_string("path", path);
	json_number("size", desc.size);
	say("Installed %s (%zu bytes).", path, desc.size);
	if (dev->id_shared)
		say("Warning: this applies to every device with the _HID %s.", dev->acpi_id);
	say("To undo it: \"hidi2cctl override %s --remove\".", dev->name);
}

/* Return: whether there was any. */
static bool uninstall(const struct device *dev)
{
	bool any = false;

	take_lock();
	for (size_t i = 0; i < COUNT(kinds); i++) {
		if (remove_file(override_path(dev, kinds[i]))) {
			say("Removed %s.", override_path(dev, kinds[i]));
			any = true;
		}
	}
	/* Fails, as it should, while other devices have files there. */
	rmdir(OVERRIDE_DIR);
	return any;
}

enum exit_code run_override(const struct request *request)
{
	const struct device *dev = find_one_device(request->device);

	if (!can_name_file(dev))
		fail(EXIT_BAD_INPUT, "no file can be named after the _HID \"%s\"", dev->acpi_id);
	if (!request->remove) {
		install(dev, request->argument);
	} else if (!uninstall(dev)) {
		say("%s has no override.", dev->name);
		return EXIT_OK;
	}

	if (dev->bound_dir)
		say("To apply it before the next boot: \"hidi2cctl revert %s; hidi2cctl try %s\".",
		    dev->name, dev->name);
	else
		say("It applies once hidi2c has the device: \"hidi2cctl try %s\".", dev->name);
	refresh_initramfs();
	return EXIT_OK;
}
