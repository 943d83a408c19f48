// SPDX-License-Identifier: GPL-2.0
/*
 * Messages give commands in double quotes, as a user with sudo and an installed
 * hidi2cctl would type them. This rewrites them for whoever is reading.
 */

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base.h"

static const char *program = PROGRAM, *arguments = "";

const char *shell_word(const char *word)
{
	if (made_of(word, ALPHANUMERIC "/._+-:=,"))
		return word;
	return format("'%s'", replace(word, "'", "'\\''"));
}

/* A program that was run by its path, as "make doctor" does, may not be installed. */
void set_command_line(char **argv)
{
	const char *installed = find_program(PROGRAM);

	if (!*argv)
		return;
	if (strchr(*argv, '/') &&
	    !(installed && equal(realpath(installed, NULL), realpath(*argv, NULL))))
		program = shell_word(*argv);
	while (*++argv)
		arguments = format("%s %s", arguments, shell_word(*argv));
}

const char *this_command(void)
{
	return format(PROGRAM "%s", arguments);
}

/* @text may be NULL. */
char *as_typed(const char *text)
{
	char *typed;

	if (!text)
		return NULL;
	typed = replace(text, "\"" PROGRAM " ", format("\"%s ", program));
	typed = replace(typed, "\"sudo " PROGRAM " ", format("\"sudo %s ", program));
	/* Whoever became root without sudo may not have it. */
	return !geteuid() && !getenv("SUDO_UID") ? replace(typed, "\"sudo ", "\"") : typed;
}

/* For a command that stands alone, with no quotes. */
char *command_as_typed(const char *command)
{
	return as_typed(format("\"%s", command)) + 1;
}
