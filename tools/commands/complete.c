// SPDX-License-Identifier: GPL-2.0
/*
 * hidi2cctl complete WORD...: for the scripts in completion/. Prints what the last
 * word may become, one to a line; or FILE, which leaves it to the shell.
 */

#include <string.h>

#include "commands.h"

static void offer(const char *typed, const char *word)
{
	if (starts_with(word, typed))
		print_line("%s", word);
}

static void offer_options(const char *typed, const struct command *command)
{
	int fitting = JSON | (command ? command->options : VERSION);

	for (const struct option *option = options; option->name; option++)
		if (option->val & fitting || option->val == 'h')
			offer(typed, format("--%s", option->name));
}

/* After the last "+". The no- forms would double the list, and wait until they are begun. */
static void offer_quirks(const char *typed)
{
	int done = strrchr(typed, '+') ? strrchr(typed, '+') + 1 - typed : 0;
	const char *prefix = starts_with(typed + done, "n") ? "no-" : "";
	char *rest = quirk_names();

	for (char *name; (name = strtok_r(NULL, ", ", &rest));)
		offer(typed, format("%.*s%s%s", done, typed, prefix, name));
}

static void offer_fields(const char *typed)
{
	bool any = false;

	for (int word = 0; strlen(typed) > 1 && word < RESERVED_LOW; word++) {
		any |= starts_with(hid_word_name(word), typed);
		offer(typed, format("%s=", hid_word_name(word)));
	}
	if (!any)
		print_line("FILE");
}

void complete(char **words, int count)
{
	const char *typed = count ? words[count - 1] : "";
	const struct command *command = NULL;
	int position = 0;

	for (int i = 0; i < count - 1; i++) {
		if (equal(words[i], "--seconds") && ++i == count - 1)
			finish(EXIT_OK);
		else if (*words[i] != '-' && !made_of(words[i], DIGITS) && !position++)
			command = find_command(words[i]);
	}

	if (*typed == '-') {
		offer_options(typed, command);
	} else if (!position) {
		for (command = commands; command->name; command++)
			offer(typed, command->name);
	} else if (command && position == 1) {
		for (const struct device *dev = find_devices(NULL); dev; dev = dev->next) {
			offer(typed, dev->name);
			if (*typed && dev->acpi_id && !starts_with(dev->name, typed))
				offer(typed, dev->acpi_id);
		}
	} else if (command && position == 2 && command->run == run_quirk) {
		offer_quirks(typed);
	} else if (command && position == 2 && command->run == run_override) {
		offer_fields(typed);
	}
	finish(EXIT_OK);
}
