// SPDX-License-Identifier: GPL-2.0
/*
 * hidi2cctl quirk. A quirk lives in up to three places: the bound device (now),
 * the module's parameter (from the next bind) and modprobe.d (from the next boot).
 */

#include "../hidi2cctl.h"

static const char *live_rules(void)
{
	return read_value(MODULE_DIR, "parameters/quirks") ?: "";
}

static void set(const char *path, const char *value)
{
	if (!write_value(path, value))
		fail_errno("write", path);
}

/* _HID where possible: it is known even if the device never answers. */
static const char *choose_match(const struct device *dev)
{
	bool usable = !rules_problem(format("%s:poll", dev->acpi_id));

	if (dev->product && (dev->id_shared || !usable))
		return dev->product;
	if (!usable)
		fail(EXIT_BAD_INPUT, "no rule can name the _HID \"%s\"", dev->acpi_id);
	if (dev->id_shared)
		say("Warning: this applies to every device with the _HID %s.", dev->acpi_id);
	return dev->acpi_id;
}

static const char *checked(const char *rules, const char *where)
{
	if (rules_problem(rules))
		fail(EXIT_BAD_INPUT, "%s: %s; nothing was changed", where, rules_problem(rules));
	return rules;
}

static const char *with(const char *rules, const char *where, const char *match, const char *names)
{
	return checked(rules_add(checked(rules, where), match, names), where);
}

static const char *without(const char *rules, const struct device *dev)
{
	rules = rules_remove(rules, dev->acpi_id);
	return dev->product ? rules_remove(rules, dev->product) : rules;
}

static void forget(const struct device *dev)
{
	const char *before = saved_rules(), *after = checked(without(before, dev), SAVED_QUIRKS);

	if (exists(LIVE_QUIRKS))
		set(LIVE_QUIRKS, without(live_rules(), dev));
	if (dev->bound_dir)
		say("Quirks now in force stay until the next boot; turn one off with no-NAME.");
	if (equal(before, after)) {
		say("No quirks are saved for %s.", dev->name);
		return;
	}
	save_rules(after);
	say("Removed the saved quirks of %s.", dev->name);
	refresh_initramfs();
}

static void set_names(const struct device *dev, const char *names, bool save)
{
	const char *match = NULL, *live = NULL, *saved = NULL;

	if (!save && !exists(LIVE_QUIRKS))
		fail(EXIT_NO_DRIVER, "hidi2c is not loaded; add --save to set it for when it is");
	if (save || !dev->bound_dir)
		match = choose_match(dev);
	if (match && exists(LIVE_QUIRKS))
		live = with(live_rules(), LIVE_QUIRKS, match, names);
	if (save)
		saved = with(saved_rules(), SAVED_QUIRKS, match, names);

	/* The loaded module has its say before anything is saved. */
	if (live)
		set(LIVE_QUIRKS, live);
	if (dev->bound_dir) {
		const char *quirks;

		set(format("%s/quirks", dev->bound_dir), names);
		quirks = read_value(dev->bound_dir, "quirks");
		json_words("quirks", quirks, "+");
		say("Quirks of %s: %s", dev->name, quirks ?: "none");
		say("Those for start-up act at the next \"hidi2cctl restart %s\".", dev->name);
	} else {
		say("It applies once hidi2c has the device: \"hidi2cctl try %s\".", dev->name);
	}

	if (!save) {
		say("To keep it after a reboot, add --save.");
		return;
	}
	save_rules(saved);
	json_string("saved", saved);
	say("Saved in %s: %s", SAVED_QUIRKS, saved);
	warn_of_rival_rules();
	refresh_initramfs();
}

enum exit_code run_quirk(const struct request *request)
{
	const char *problem = request->remove ? NULL : names_problem(request->argument);
	const struct device *dev;

	if (problem)
		fail(EXIT_USAGE, "%s; there are: %s", problem, quirk_names());
	dev = find_one_device(request->device);
	take_lock();
	if (request->remove)
		forget(dev);
	else
		set_names(dev, request->argument, request->save);
	return EXIT_OK;
}
