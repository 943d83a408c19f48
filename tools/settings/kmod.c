// SPDX-License-Identifier: GPL-2.0
/*
 * Asks modprobe which options it gives the module, from all its files and the
 * kernel command line, and reads those as the kernel does.
 */

#include <string.h>

#include "settings.h"

#define OPTIONS		"options " DRIVER " "
#define END_OF_CONFIG	"# End of configuration files"

/* Return: the next of the kernel's arguments. Blanks part them, except in double quotes. */
static char *next_argument(char **rest)
{
	char *start = *rest + strspn(*rest, BLANKS), *end = start;

	for (bool quoted = false; *end && (quoted || !strchr(BLANKS, *end)); end++)
		quoted ^= *end == '"';
	*rest = end + !!*end;
	*end = '\0';
	return *start ? start : NULL;
}

static char *unquote(char *text)
{
	size_t length = strlen(text);

	if (*text != '"')
		return text;
	if (length > 1 && text[length - 1] == '"')
		text[length - 1] = '\0';
	return text + 1;
}

/* Of several values, the module keeps only the last, and of that only the rules that fit. */
static const char *read_options(char *rest)
{
	char *rules = format("%s", "");

	for (char *argument; (argument = next_argument(&rest));) {
		char *value = unquote(argument);

		if (equal(strsep(&value, "="), "quirks"))
			rules = value ? unquote(value) : format("%s", "");
	}
	if (strlen(rules) > MAX_RULES_LENGTH) {
		rules[MAX_RULES_LENGTH + 1] = '\0';
		*(strrchr(rules, ',') ?: rules) = '\0';
	}
	return rules;
}

/* With @file, modprobe reads only that and the command line, which are told apart. */
static char *read_config(const char *file)
{
	const char * const argv[] = { "modprobe", "--showconfig", file ? "--config" : NULL, file,
				      NULL };
	struct buffer options = {};
	struct child child;
	bool complete = false;
	char *line = NULL;
	size_t room = 0;

	if (!start_program(&child, argv))
		return NULL;
	append(&options, "");
	/* Every alias of every module would follow. */
	while (!complete && getline(&line, &room, child.output) > 0) {
		complete = starts_with(line, END_OF_CONFIG);
		if (starts_with(line, OPTIONS))
			append(&options, line + strlen(OPTIONS));
	}
	end_program(&child);
	return complete ? options.text : NULL;
}

/* Return: the next boot's rules, or those of @file alone; NULL if modprobe cannot be asked. */
const char *ask_kmod(const char *file)
{
	char *options = read_config(file);
	const char *command_line = file ? read_config("/dev/null") : "";

	if (!options || !command_line || strlen(command_line) > strlen(options))
		return NULL;
	options[strlen(options) - strlen(command_line)] = '\0';
	return read_options(options);
}
