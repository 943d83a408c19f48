// SPDX-License-Identifier: GPL-2.0
/*
 * The saved quirks: one "options hidi2c quirks=..." line in a file of ours. What
 * the file means, what modprobe passes on and what the module holds may all differ.
 */

#include <string.h>
#include <unistd.h>

#include "settings.h"

#define MAX_WARNINGS 10

static const char * const conf_dirs[] = {
	ROOT "/etc", ROOT "/run", ROOT "/usr/local/lib", ROOT "/usr/lib", ROOT "/lib",
};

const char *live_rules(void)
{
	return read_value(MODULE_DIR, "parameters/quirks") ?: "";
}

/* Return: the other files that set quirks, and then NULL. Of two with one name, the first. */
static char **rival_files(void)
{
	static char *rivals[MAX_WARNINGS + 1];
	static bool done;
	struct buffer names = {};
	size_t count = 0;

	append(&names, last_part(SAVED_QUIRKS));
	for (size_t i = 0; !done && i < COUNT(conf_dirs); i++) {
		for (char **path = find_paths(conf_dirs[i], "modprobe.d/*.conf"); *path; path++) {
			if (has_word(names.text, last_part(*path), "/"))
				continue;
			append_item(&names, "/", last_part(*path));
			if (count < MAX_WARNINGS && *read_conf(*path).rules)
				rivals[count++] = *path;
		}
	}
	done = true;
	return rivals;
}

/* modprobe reads its files in the order of their names, whatever their folders. */
static bool comes_first(const char *rival)
{
	return strcmp(last_part(rival), last_part(SAVED_QUIRKS)) < 0;
}

/* Return: the rules now in force from another file that saving ours would switch off. */
const char *rules_of_earlier_files(const char *own_rules)
{
	char *carried = format("%s", "");

	for (char **path = rival_files(); *path; path++) {
		const char *in_force = ask_kmod(NULL);
		char *rest = format("%s", read_conf(*path).rules);

		if (!comes_first(*path) || !in_force || strlen(rest) > MAX_RULES_LENGTH)
			continue;
		for (char *rule; (rule = next_rule(&rest));)
			if (!rule_problem(rule) && rules_hold(in_force, rule) &&
			    !rules_hold(own_rules, rule) && !rules_hold(carried, rule))
				carried = join(carried, ",", rule);
	}
	return carried;
}

/* Return: a file for save_draft() that modprobe reads as @rules; NULL if it would be empty. */
char *draft_rules(const struct conf *conf, const char *rules)
{
	const char *text = conf->other_lines, *read_as;
	char *draft;

	if (*rules)
		text = format("%soptions " DRIVER " " PARAMETER "%s\n", text, rules);
	if (!*text)
		return NULL;
	draft = write_draft(SAVED_QUIRKS, text, strlen(text));
	read_as = ask_kmod(draft);
	if (read_as && !equal(read_as, rules)) {
		unlink(draft);
		fail(EXIT_BAD_INPUT, "%s: modprobe would read the rules as \"%.80s\"; %s",
		     SAVED_QUIRKS, read_as, "nothing was changed");
	}
	return draft;
}

void save_draft(const char *draft)
{
	if (draft)
		adopt_draft(draft, SAVED_QUIRKS);
	else
		remove_file(SAVED_QUIRKS);
}

/* Return: the rules of our file, and any others that the next boot gets. */
static char *all_rules(const char *own, const char *boot)
{
	char *all = format("%.*s", MAX_RULES_LENGTH, own), *rest = format("%s", boot ?: "");

	for (char *rule; (rule = next_rule(&rest));)
		if (!rule_problem(rule) && !rules_hold(all, rule))
			all = join(all, ",", rule);
	return all;
}

char *saved_rules_for(const struct device *dev)
{
	static const char *all;

	all = all ?: all_rules(read_conf(SAVED_QUIRKS).rules, ask_kmod(NULL));
	return rules_for(all, dev);
}

static bool on_command_line(void)
{
	return strstr(read_value(ROOT "/proc", "cmdline") ?: "", DRIVER "." PARAMETER);
}

/* The module keeps only the last value that it is given. */
void warn_of_rivals(void)
{
	const char *advice = "only one setting counts, so keep all rules in " SAVED_QUIRKS;

	for (char **path = rival_files(); *path; path++)
		say("Warning: %s sets quirks too; %s.", *path, advice);
	if (on_command_line())
		say("Warning: the kernel command line sets quirks too; %s.", advice);
}

static const struct device *device_of(const char *rule, const struct device *list)
{
	while (list && !rule_fits(rule, list))
		list = list->next;
	return list;
}

/* Until each device has given its IDs, any VID:PID may be one of them. */
static bool may_fit(const char *rule, const struct device *list)
{
	bool by_product = strcspn(rule, ":") <= strlen("0x0000");

	for (; list; list = list->next)
		if (rule_fits(rule, list) || (by_product && list->i2c_dir && !list->product))
			return true;
	return false;
}

/* Return: why modprobe does not pass on a good rule from @file. */
static const char *why_lost(const char *rule, const char *file, const struct device *dev)
{
	const char *misread = "modprobe does not read it as it is written";

	if (rules_hold(ask_kmod(file) ?: "", rule))
		return "a later setting of quirks replaces it";
	if (!dev || !equal(file, SAVED_QUIRKS))
		return misread;
	return format("%s. To mend that: \"sudo " PROGRAM " quirk %s %s --save\"", misread,
		      shell_word(dev->name), strrchr(rule, ':') + 1);
}

struct review {
	const char *boot;
	const struct device *devices;
	bool also_live;
	unsigned int warnings;
};

/* Return: why it is not in force, or NULL. */
static const char *judge_rule(const struct review *review, const char *rule, const char *file)
{
	const char *boot = review->boot;

	if (rule_problem(rule))
		return rule_problem(rule);
	if (boot && !rules_hold(boot, rule))
		return why_lost(rule, file, device_of(rule, review->devices));
	if (!may_fit(rule, review->devices))
		return "it names no device of this machine";
	if (review->also_live && exists(LIVE_QUIRKS) && !rules_hold(live_rules(), rule))
		return "the module was loaded without it; reboot, or else rebuild the initramfs";
	return NULL;
}

static void review_file(struct review *review, const char *file)
{
	struct conf conf = read_conf(file);
	char *rest = format("%s", conf.rules);

	if (conf.problem)
		say("Warning: %s: %s.", file, conf.problem);
	if (strlen(rest) > MAX_RULES_LENGTH) {
		say("Warning: %s: %s.", file, rules_problem(rest));
		return;
	}
	for (char *rule; review->warnings < MAX_WARNINGS && (rule = next_rule(&rest));) {
		const char *why = judge_rule(review, rule, file);

		if (why)
			say("Warning: the rule %s in %s is not in force: %s.", rule, file, why);
		review->warnings += !!why;
	}
}

/* Names each saved rule that the next boot will lack; with @also_live, or that this one does. */
void warn_of_rules(bool also_live)
{
	struct review review = { ask_kmod(NULL), find_devices(NULL), also_live, 0 };

	review_file(&review, SAVED_QUIRKS);
	for (char **path = rival_files(); *path; path++)
		review_file(&review, *path);
	if (also_live && review.warnings)
		warn_of_rivals();
}
