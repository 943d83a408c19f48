// SPDX-License-Identifier: GPL-2.0
/*
 * The saved quirks: one "options hidi2c quirks=..." line in a file of ours.
 * People edit that file too, so whatever else it holds is kept.
 */

#include <errno.h>
#include <string.h>

#include "../hidi2cctl.h"

#define PARAMETER	"quirks="
#define BYTE_ORDER_MARK	"\xef\xbb\xbf"

struct config {
	char *rules;		/* of all its lines, joined */
	char *other_lines;
	int error;
};

static char *after_word(char *text, const char *word)
{
	size_t length = strlen(word);

	if (!text)
		return NULL;
	text += strspn(text, BLANKS);
	return starts_with(text, word) && strspn(text + length, BLANKS) ? text + length : NULL;
}

/* Cuts quirks=VALUE out of @options. Return: the value, or NULL. */
static char *cut_rules(char *options)
{
	char *start = strstr(options, " " PARAMETER) ?: strstr(options, "\t" PARAMETER);
	char *value, *end;
	bool quoted;

	if (!start)
		return NULL;
	value = strchr(start, '=') + 1;
	quoted = *value == '"';
	value += quoted;
	end = value + strcspn(value, quoted ? "\"" : BLANKS);
	value = format("%.*s", (int)(end - value), value);
	end += *end == '"';
	memmove(start, end, strlen(end) + 1);
	return value;
}

static struct config read_config(const char *path)
{
	struct config config = { format("%s", ""), format("%s", ""), 0 };
	char *rest = (char *)read_file(path).data;

	if (!rest) {
		config.error = errno == ENOENT ? 0 : errno;
		return config;
	}
	if (starts_with(rest, BYTE_ORDER_MARK))
		rest += strlen(BYTE_ORDER_MARK);
	for (char *fold; (fold = strstr(rest, "\\\n"));)
		memmove(fold, fold + 2, strlen(fold + 2) + 1);

	while (rest && *rest) {
		char *line = strsep(&rest, "\n");
		char *options = after_word(after_word(line, "options"), DRIVER);

		for (char *rules; options && (rules = cut_rules(options));)
			config.rules = join(config.rules, ",", rules);
		if (!options || options[strspn(options, BLANKS)])
			config.other_lines = format("%s%s\n", config.other_lines, line);
	}
	return config;
}

char *saved_rules(void)
{
	return read_config(SAVED_QUIRKS).rules;
}

void save_rules(const char *rules)
{
	struct config config = read_config(SAVED_QUIRKS);
	const char *text = config.other_lines;
	const char *quote = strpbrk(rules, BLANKS) ? "\"" : "";

	errno = config.error;
	if (errno)
		fail_errno("read", SAVED_QUIRKS);
	if (*rules)
		text = format("%soptions " DRIVER " " PARAMETER "%s%s%s\n", text,
			      quote, rules, quote);
	if (*text)
		replace_file(SAVED_QUIRKS, text, strlen(text));
	else
		remove_file(SAVED_QUIRKS);
}

/* The module keeps only the last value that it is given. */
void warn_of_rival_rules(void)
{
	static const char * const dirs[] = { ROOT "/etc", ROOT "/run", ROOT "/usr/lib" };
	const char *advice = "only one setting counts, so move those rules to " SAVED_QUIRKS;

	for (size_t i = 0; i < COUNT(dirs); i++)
		for (char **path = find_paths(dirs[i], "modprobe.d/*.conf"); *path; path++)
			if (!equal(*path, SAVED_QUIRKS) && *read_config(*path).rules)
				say("Warning: %s sets quirks too; %s.", *path, advice);
	if (strstr(read_value(ROOT "/proc", "cmdline") ?: "", DRIVER "." PARAMETER))
		say("Warning: the kernel command line sets quirks too; %s.", advice);
}
