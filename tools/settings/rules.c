// SPDX-License-Identifier: GPL-2.0
/*
 * Checks and edits MATCH:NAME[+NAME...][,...]. One mistake in it keeps the
 * module from loading, so nothing passes here that the driver would refuse.
 */

#include <stdlib.h>
#include <string.h>

#include "../hidi2cctl.h"

#include "../../quirks/names.h"

#define MAX_RULES_LENGTH	1023
#define MIN_ID_LENGTH		7
#define MAX_ID_LENGTH		15
#define ID_CHARACTERS		"0123456789_abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define CLEAR_PREFIX		"no-"

char *quirk_names(void)
{
	char *list = NULL;

	for (size_t i = 0; i < COUNT(hidi2c_quirk_names); i++)
		list = join(list, ", ", hidi2c_quirk_names[i]);
	return list;
}

static char *next_word(char **rest, const char *separator)
{
	return *rest ? trim(strsep(rest, separator)) : NULL;
}

/* Return: which quirk NAME or no-NAME is about, or UNKNOWN. */
static int find_quirk(const char *word)
{
	if (!strncasecmp(word, CLEAR_PREFIX, strlen(CLEAR_PREFIX)))
		word += strlen(CLEAR_PREFIX);
	for (size_t i = 0; i < COUNT(hidi2c_quirk_names); i++)
		if (!strcasecmp(word, hidi2c_quirk_names[i]))
			return i;
	return UNKNOWN;
}

const char *names_problem(const char *text)
{
	char *rest = format("%s", text);

	for (char *word; (word = next_word(&rest, "+"));)
		if (find_quirk(word) == UNKNOWN)
			return format("\"%s\" is not the name of a quirk", word);
	return NULL;
}

static bool is_hex_id(const char *text)
{
	if (!strncasecmp(text, "0x", 2))
		text += 2;
	return made_of(text, HEX_DIGITS) && strtoul(text, NULL, 16) <= UINT16_MAX;
}

static bool is_match(const char *match)
{
	char *rest = format("%s", match);
	char *first = next_word(&rest, ":");

	if (rest)
		return is_hex_id(first) && (equal(trim(rest), "*") || is_hex_id(trim(rest)));
	return made_of(first, ID_CHARACTERS) && strlen(first) >= MIN_ID_LENGTH &&
	       strlen(first) <= MAX_ID_LENGTH;
}

/* Leaves MATCH in @rule. Return: the names, or NULL. */
static char *split_rule(char *rule)
{
	char *colon = strrchr(rule, ':');

	if (!colon)
		return NULL;
	*colon = '\0';
	trim(rule);
	return colon + 1;
}

const char *rules_problem(const char *rules)
{
	char *rest = format("%s", rules);

	for (char *rule; (rule = next_word(&rest, ","));) {
		const char *text;

		if (!*rule)
			continue;
		text = split_rule(rule);
		if (!text)
			return format("\"%s\" is not DEVICE:NAME", rule);
		if (!is_match(rule))
			return format("\"%s\" is neither VID:PID nor an ACPI _HID", rule);
		if (names_problem(text))
			return names_problem(text);
	}
	/* Less one, for the newline that ends a write to sysfs. */
	if (strlen(rules) >= MAX_RULES_LENGTH)
		return format("the rules are longer than %d characters", MAX_RULES_LENGTH - 1);
	return NULL;
}

static char *without_blanks(const char *text)
{
	char *copy = format("%s", text), *end = copy;

	for (; *text; text++)
		if (!strchr(BLANKS, *text))
			*end++ = *text;
	*end = '\0';
	return copy;
}

/* Takes @quirk, or with UNKNOWN every quirk, out of the rules for @match. */
static char *drop(const char *rules, const char *match, int quirk)
{
	char *rest = format("%s", rules), *kept = format("%s", "");

	for (char *rule; (rule = next_word(&rest, ","));) {
		char *whole = format("%s", rule), *words = split_rule(rule), *left = NULL;

		if (!*whole)
			continue;
		if (strcasecmp(rule, match)) {
			kept = join(kept, ",", whole);
			continue;
		}
		for (char *word; quirk != UNKNOWN && (word = next_word(&words, "+"));)
			if (find_quirk(word) != quirk)
				left = join(left, "+", word);
		if (left)
			kept = join(kept, ",", format("%s:%s", rule, left));
	}
	return kept;
}

char *rules_remove(const char *rules, const char *match)
{
	return drop(rules, match, UNKNOWN);
}

/* @rules and @text are valid. The new names go last, where no other rule overrules them. */
char *rules_add(const char *rules, const char *match, const char *text)
{
	char *rest = without_blanks(text), *result = without_blanks(rules);

	for (char *word; (word = next_word(&rest, "+"));) {
		char *last;

		result = drop(result, match, find_quirk(word));
		last = strrchr(result, ',');
		last = format("%s", last ? last + 1 : result);
		if (split_rule(last) && !strcasecmp(last, match))
			result = join(result, "+", word);
		else
			result = join(result, ",", format("%s:%s", match, word));
	}
	return result;
}
