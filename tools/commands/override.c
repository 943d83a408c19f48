// SPDX-License-Identifier: GPL-2.0
/*
 * hidi2cctl override
 */

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "commands.h"

static const char * const kinds[] = { HID_KIND, REPORT_KIND };

/* Return: the HID descriptor that the next bind would use; empty if it is not known. */
static struct bytes present_hid_descriptor(const struct device *dev)
{
	struct bytes file = read_start(override_path(dev, HID_KIND), HID_DESC_SIZE + 1);

	return hid_descriptor_problem(file) ? dev->hid_desc : file;
}

/* FIELD=VALUE */
static void change_field(struct bytes desc, char *value)
{
	const char *name = trim(strsep(&value, "="));
	char *names = NULL, *digits;
	bool hex;

	value = trim(value ?: format("%s", ""));
	hex = !strncasecmp(value, "0x", 2);
	digits = hex ? value + 2 : value;
	for (int word = 0; word < RESERVED_LOW; word++) {
		unsigned long number = strtoul(digits, NULL, hex ? 16 : 10);

		names = join(names, ", ", hid_word_name(word));
		if (strcasecmp(name, hid_word_name(word)))
			continue;
		/* 0020 is more likely hex than twenty. */
		if (!made_of(digits, hex ? HEX_DIGITS : DIGITS) || number > UINT16_MAX ||
		    (!hex && digits[0] == '0' && digits[1]))
			fail(EXIT_BAD_INPUT, "\"%s\" is not a number from 0 to 65535, %s", value,
			     "written as 32 or 0x20");
		desc.data[2 * word] = number;
		desc.data[2 * word + 1] = number >> 8;
		return;
	}
	fail(EXIT_BAD_INPUT, "\"%s\" is neither a file nor a field; the fields are: %s", name,
	     names);
}

static struct descriptors from_fields(const struct device *dev, const char *fields)
{
	struct bytes old = present_hid_descriptor(dev), new = {};
	char *rest = format("%s", fields);

	if (old.size != HID_DESC_SIZE)
		fail(EXIT_NO_DRIVER, "only hidi2c can read the HID descriptor; first run \"%s\"",
		     worded(TRY, dev));
	append_hex(&new, replace(to_hex(old), " ", ""));
	while (rest)
		change_field(new, strsep(&rest, ","));
	return (struct descriptors){ .hid = new };
}

/* A report holds both descriptors, and its writer means those that were edited. */
static struct descriptors from_file(const struct device *dev, const char *file)
{
	struct descriptors desc = read_descriptors(file, dev->product);

	if (!desc.hid.size || !desc.report.size)
		return desc;
	if (!same_bytes(desc.hid, present_hid_descriptor(dev))) {
		if (same_bytes(desc.report, dev->report_desc))
			desc.report = (struct bytes){};
		return desc;
	}
	if (same_bytes(desc.report, dev->report_desc))
		say("Warning: the descriptors in %s are those in use. To change a field: \"%s\".",
		    file, worded("sudo hidi2cctl override @ FIELD=VALUE", dev));
	return (struct descriptors){ .report = desc.report };
}

static void check(const struct device *dev, const char *source, struct descriptors desc)
{
	const char *problem = desc.hid.size ? hid_descriptor_problem(desc.hid) : NULL;

	if (desc.hid.size && !problem && !desc.report.size &&
	    !exists(override_path(dev, REPORT_KIND))) {
		unsigned int length = hid_word(desc.hid, REPORT_DESC_LENGTH);

		if (!length || length > MAX_REPORT_DESC)
			problem = format("wReportDescLength is %u, not 1 to 4096", length);
	}
	if (problem)
		fail(EXIT_BAD_INPUT, "%s is not a valid HID descriptor: %s", source, problem);
	problem = desc.report.size ? parse_report_descriptor(desc.report)->problem : NULL;
	if (problem)
		fail(EXIT_BAD_INPUT, "%s is not a valid report descriptor: %s", source, problem);
}

static void tell_changes(struct bytes old, struct bytes new)
{
	for (int word = 0; old.size == HID_DESC_SIZE && new.size && word < RESERVED_LOW; word++)
		if (hid_word(old, word) != hid_word(new, word))
			say("%s: %u (0x%04x), was %u (0x%04x).", hid_word_name(word),
			    hid_word(new, word), hid_word(new, word), hid_word(old, word),
			    hid_word(old, word));
}

static void show_file(const struct device *dev, const char *kind, struct bytes desc)
{
	json_string("kind", kind);
	json_string("path", override_path(dev, kind));
	json_number("size", desc.size);
}

static void install(const struct device *dev, const char *argument)
{
	bool fields = strchr(argument, '=') && !strchr(argument, '/') && !exists(argument);
	struct descriptors desc = fields ? from_fields(dev, argument) : from_file(dev, argument);
	const struct bytes each[] = { desc.hid, desc.report }, old = present_hid_descriptor(dev);

	check(dev, fields ? "the result" : argument, desc);
	take_lock();
	json_array("installed");
	for (size_t i = 0; i < COUNT(kinds); i++) {
		const char *path = override_path(dev, kinds[i]);

		if (!each[i].size)
			continue;
		adopt_draft(write_draft(path, each[i].data, each[i].size), path);
		json_object(NULL);
		show_file(dev, kinds[i], each[i]);
		json_end();
		say("Installed %s (%zu bytes).", path, each[i].size);
	}
	json_end();
	show_file(dev, kinds[!!desc.report.size], each[!!desc.report.size]);
	tell_changes(old, desc.hid);
	if (dev->id_shared)
		say("Warning: this applies to every device with the _HID %s.", dev->acpi_id);
	say("To undo it: \"%s\".", worded("sudo hidi2cctl override @ --remove", dev));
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

	require_drivable(dev);
	if (!override_path(dev, HID_KIND))
		fail(EXIT_BAD_INPUT, "no file can be named after the _HID \"%s\"", dev->id);
	if (!request->remove) {
		install(dev, request->argument);
	} else if (!uninstall(dev)) {
		say("%s has no override.", dev->name);
		return EXIT_OK;
	}

	if (dev->bound_dir)
		say("To apply it before the next boot: \"%s\", then \"%s\".",
		    worded("sudo hidi2cctl revert @", dev), worded(TRY, dev));
	else
		say("It applies once hidi2c has the device: \"%s\".", worded(TRY, dev));
	refresh_initramfs();
	return EXIT_OK;
}
