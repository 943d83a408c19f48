// SPDX-License-Identifier: GPL-2.0
/*
 * hidi2cctl quirk. A quirk lives in up to three places: the bound device (now),
 * the module's parameter (from the next bind) and modprobe.d (from the next boot).
 */

#include <string.h>

#include "commands.h"

static void set(const char *path, const char *value)
{
	if (!write_value(path, value))
		fail_errno("write", path);
}

static bool is_usable(const char *match)
{
	return match && !rule_problem(format("%s:poll", match));
}

/*
 * ACPI's ID where that tells it from the others: it is known even if the device never
 * answers. A name comes last, since a bus's number may change from boot to boot.
 */
static const char *choose_match(const struct device *dev)
{
	if (dev->acpi_id && is_usable(dev->id) && !dev->id_shared)
		return dev->id;
	if (dev->product && !dev->product_shared)
		return dev->product;
	if (is_usable(dev->acpi_name ?: dev->id))
		return dev->acpi_name ?: dev->id;
	if (!dev->product)
		fail(EXIT_BAD_INPUT, "no rule can name %s until its VID:PID is known", dev->name);
	say("Warning: this applies to every device with the IDs %s.", dev->product);
	return dev->product;
}

static noreturn void refuse(const char *where, const char *problem)
{
	fail(EXIT_BAD_INPUT, "%s: %s; nothing was changed%s", where, problem,
	     equal(where, SAVED_QUIRKS) ? ". Mend that in the file, and try again" : "");
}

static const char *checked(const char *rules, const char *where)
{
	if (rules_problem(rules))
		refuse(where, rules_problem(rules));
	return rules;
}

static const char *with(const char *rules, const char *where, const char *match, const char *names)
{
	return checked(rules_add(checked(rules, where), match, names), where);
}

/* Bad rules do not stand in the way: this is how the owner gets rid of one. */
static void forget(const struct device *dev)
{
	struct conf conf = read_conf(SAVED_QUIRKS);
	const char *left = rules_remove(conf.rules, dev);
	bool changed = !equal(left, conf.rules);

	if (conf.unreadable)
		refuse(SAVED_QUIRKS, conf.problem);
	if (strlen(left) > MAX_RULES_LENGTH)
		refuse(SAVED_QUIRKS, rules_problem(left));
	if (changed)
		save_draft(draft_rules(&conf, left));
	if (exists(LIVE_QUIRKS))
		set(LIVE_QUIRKS, rules_remove(live_rules(), dev));

	if (dev->bound_dir)
		say("Quirks now in force stay until the next boot; turn one off with no-NAME.");
	if (changed)
		say("Removed the saved quirks of %s.", dev->name);
	else
		say("No quirks are saved for %s in %s.", dev->name, SAVED_QUIRKS);
	warn_of_rivals();
	warn_of_rules(false);
	if (changed)
		refresh_initramfs();
}

/* Return: all the rules that the file is to have. */
static const char *rules_to_save(const struct conf *conf, const char *match, const char *names)
{
	const char *rules = checked(conf->rules, SAVED_QUIRKS), *carried;

	if (conf->problem)
		refuse(SAVED_QUIRKS, conf->problem);
	carried = rules_of_earlier_files(rules);
	if (*carried)
		rules = *rules ? format("%s,%s", carried, rules) : carried;
	return with(rules, SAVED_QUIRKS, match, names);
}

/* The loaded module has its say before anything is saved. */
static void apply(const struct device *dev, const char *live, const char *names, const char *draft)
{
	const char *path = dev->bound_dir ? format("%s/quirks", dev->bound_dir) : NULL, *quirks;

	if (live && !write_value(LIVE_QUIRKS, live))
		drop_draft(draft, LIVE_QUIRKS);
	if (!path) {
		say("It applies once hidi2c has the device: \"%s\".", worded(TRY, dev));
		return;
	}
	if (!write_value(path, names))
		drop_draft(draft, path);
	quirks = read_value(dev->bound_dir, "quirks");
	json_words("quirks", quirks, "+");
	say("Quirks of %s: %s", dev->name, quirks ?: "none");
	say("Those for start-up act at the next \"%s\".", worded(RESTART, dev));
}

static void set_names(const struct device *dev, const char *names, bool save)
{
	const char *match = NULL, *live = NULL, *saved, *draft;
	struct conf conf;

	if (!save && !exists(LIVE_QUIRKS))
		fail(EXIT_NO_DRIVER, "hidi2c is not loaded; add --save to set it for when it is");
	if (save || !dev->bound_dir)
		match = choose_match(dev);
	if (match && exists(LIVE_QUIRKS))
		live = with(live_rules(), LIVE_QUIRKS, match, names);
	if (!save) {
		apply(dev, live, names, NULL);
		say("To keep it after a reboot, add --save.");
		return;
	}

	conf = read_conf(SAVED_QUIRKS);
	saved = rules_to_save(&conf, match, names);
	draft = draft_rules(&conf, saved);
	apply(dev, live, names, draft);
	save_draft(draft);
	json_string("saved", saved);
	say("Saved in %s: %s", SAVED_QUIRKS, saved);
	warn_of_rivals();
	warn_of_rules(false);
	refresh_initramfs();
}

enum exit_code run_quirk(const struct request *request)
{
	const char *problem = request->remove ? NULL : names_problem(request->argument);
	const struct device *dev;

	if (problem)
		fail(EXIT_USAGE, "%s; there are: %s", problem, quirk_names());
	dev = find_one_device(request->device);
	require_drivable(dev);
	take_lock();
	if (request->remove)
		forget(dev);
	else
		set_names(dev, request->argument, request->save);
	return EXIT_OK;
}
