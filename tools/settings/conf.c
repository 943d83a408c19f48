// SPDX-License-Identifier: GPL-2.0
/*
 * Reads a file in modprobe.d for what its writer meant. People edit these by hand,
 * and modprobe is far stricter than this: kmod.c asks what it makes of them.
 */

#include <errno.h>
#include <string.h>

#include "settings.h"

#define SEPARATORS	"=,+:"
#define QUOTES		"\"'"

struct reader {
	struct buffer rules, other_lines;
	const char *problem;
	unsigned int line;
};

/* Return: what follows @word and a blank at the start of @text, or NULL. */
static char *after_word(char *text, const char *word)
{
	size_t length = strlen(word);

	if (!text)
		return NULL;
	text += strspn(text, BLANKS);
	if (strncasecmp(text, word, length) || !strchr(BLANKS, text[length]))
		return NULL;
	return text + length;
}

/* Return: how much of @text comes before any of @ends that is not in double quotes. */
static size_t unquoted_span(const char *text, const char *ends)
{
	size_t length = 0;

	for (bool quoted = false; text[length]; length++) {
		quoted ^= text[length] == '"' && (quoted || strchr(text + length + 1, '"'));
		if (!quoted && strchr(ends, text[length]))
			break;
	}
	return length;
}

/* Drops quotes, and blanks that stand beside a separator; any others become one space. */
static char *tighten(const char *text)
{
	char *tight = format("%s", text), *end = tight;
	bool gap = false;

	for (; *text; text++) {
		if (strchr(BLANKS, *text)) {
			gap = true;
		} else if (!strchr(QUOTES, *text)) {
			if (gap && end > tight && !strchr(SEPARATORS, *text) &&
			    !strchr(SEPARATORS, end[-1]))
				*end++ = ' ';
			*end++ = *text;
			gap = false;
		}
	}
	*end = '\0';
	return tight;
}

static char *without_parameter(char *word)
{
	return strncasecmp(word, PARAMETER, strlen(PARAMETER)) ? word : word + strlen(PARAMETER);
}

/* The kernel's own parameters, which every module has */
static bool is_generic(const char *word)
{
	return starts_with(word, "dyndbg") || starts_with(word, "async_probe");
}

/* Takes the rules out of @options. Return: the other parameters, or NULL. */
static char *take_options(struct reader *reader, char *options)
{
	struct buffer ours = {}, others = {};
	char *rest;

	for (size_t length; *(options += strspn(options, BLANKS)); options += length) {
		struct buffer *list = is_generic(options) ? &others : &ours;

		length = unquoted_span(options, BLANKS);
		append_item(list, " ", "");
		append_part(list, options, length);
	}
	rest = tighten(ours.text ?: "");
	for (char *word; (word = strtok_r(NULL, " ,", &rest));) {
		/* What is no parameter is taken for a rule, so that it is named and not lost. */
		if (word == without_parameter(word) && strchr(word, '=') && !strchr(word, ':'))
			append_item(&others, " ", word);
		else if (*without_parameter(word))
			append_item(&reader->rules, ",", without_parameter(word));
	}
	return others.text;
}

static void keep_line(struct reader *reader, const char *line)
{
	append(&reader->other_lines, line);
	append(&reader->other_lines, "\n");
}

static bool is_command(char *line)
{
	static const char * const commands[] = {
		"alias", "blacklist", "install", "options", "remove", "softdep", "weakdep",
	};

	for (size_t i = 0; i < COUNT(commands); i++)
		if (after_word(line, commands[i]))
			return true;
	return false;
}

/* Such as the rest of a list that was folded with no backslash */
static bool is_bare_rules(const char *line)
{
	char *rules = format("%.*s", (int)strcspn(line, "#"), line);

	return !rules_problem(without_parameter(tighten(rules)));
}

/* @written may hold several lines that backslashes join. */
static void take_line(struct reader *reader, char *written)
{
	char *line = strchr(written, '\n') ? replace(written, "\\\n", "") : written;
	char *options = after_word(after_word(line, "options"), DRIVER), *comment, *others;

	if (!options && *line && *line != '#' && !is_command(line) &&
	    (strchr(line, ':') || strcasestr(line, "quirks"))) {
		if (is_bare_rules(line))
			options = line;
		else if (!reader->problem)
			reader->problem = format("line %u is not \"options %s %sRULES\"",
						 reader->line, DRIVER, PARAMETER);
	}
	if (!options) {
		keep_line(reader, written);
		return;
	}

	/* modprobe would pass a comment on to the kernel, so it gets a line of its own. */
	comment = options + unquoted_span(options, "#");
	if (*comment)
		keep_line(reader, comment);
	*comment = '\0';
	others = take_options(reader, options);
	if (others)
		keep_line(reader, format("options " DRIVER " %s", others));
}

/* Return: the next line, with those that backslashes join to it. */
static char *next_joined(struct reader *reader, char **rest)
{
	struct buffer joined = {};

	while (*rest) {
		char *line = strsep(rest, "\n"), *trimmed = trim(line);
		bool goes_on = *trimmed && trimmed[strlen(trimmed) - 1] == '\\';

		reader->line++;
		if (!joined.text && !goes_on)
			return trimmed;
		append_item(&joined, "\n", joined.text ? line : trimmed);
		if (!goes_on)
			return joined.text;
	}
	/* At the end of the file it joins nothing, but would join a line that is added. */
	joined.text[joined.length - 1] = '\0';
	return joined.text;
}

struct conf read_conf(const char *path)
{
	struct conf conf = { .rules = "", .other_lines = "" };
	struct bytes file = read_file(path);
	struct reader reader = {};
	char *rest;

	if (!file.data && errno == ENOENT)
		return conf;
	rest = file.data ? decode_text(file) : NULL;
	if (!rest) {
		conf.problem = file.data ? "it is not a text file" : format("cannot read it: %m");
		conf.unreadable = true;
		return conf;
	}
	while (rest && *rest)
		take_line(&reader, next_joined(&reader, &rest));
	return (struct conf){ reader.rules.text ?: "", reader.other_lines.text ?: "",
			      reader.problem, false };
}
