// SPDX-License-Identifier: GPL-2.0
/*
 * Checks and edits MATCH:NAME[+NAME...][,...]. Nothing passes here that the
 * driver would refuse.
 */

#include <stdlib.h>
#include <string.h>

#include "../../quirks/names.h"
#include "settings.h"

#define MIN_ID_LENGTH	7
#define MAX_ID_LENGTH	15
#define INSTANCE_DIGITS	2
#define MAX_BUS_DIGITS	5
#define ADDRESS_DIGITS	4
#define CLIENT_PREFIX	"i2c-"
#define CLEAR_PREFIX	"no-"
#define SHOWN		"%.60s"		/* of a word that may be any length */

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

/* Cuts the list at @rest apart, and skips what is empty. */
char *next_rule(char **rest)
{
	char *rule;

	do {
		rule = next_word(rest, ",");
	} while (rule && !*rule);
	return rule;
}

static const char *without_prefix(const char *text, const char *prefix)
{
	return strncasecmp(text, prefix, strlen(prefix)) ? text : text + strlen(prefix);
}

/* Return: which quirk NAME or no-NAME is about, or UNKNOWN. */
static int find_quirk(const char *word)
{
	for (size_t i = 0; i < COUNT(hidi2c_quirk_names); i++)
		if (!strcasecmp(without_prefix(word, CLEAR_PREFIX), hidi2c_quirk_names[i]))
			return i;
	return UNKNOWN;
}

const char *names_problem(const char *names)
{
	char *rest = format("%s", names);

	for (char *word; (word = next_word(&rest, "+"));)
		if (find_quirk(word) == UNKNOWN)
			return format("\"" SHOWN "\" is not the name of a quirk", word);
	return NULL;
}

static long hex_id(const char *text)
{
	unsigned long id;

	text = without_prefix(text, "0x");
	id = strtoul(text, NULL, 16);
	return made_of(text, HEX_DIGITS) && id <= UINT16_MAX ? (long)id : UNKNOWN;
}

static bool is_acpi_id(const char *text)
{
	return made_of(text, ALPHANUMERIC "_") && strlen(text) >= MIN_ID_LENGTH &&
	       strlen(text) <= MAX_ID_LENGTH;
}

static bool is_hex(const char *text, size_t digits)
{
	return made_of(text, HEX_DIGITS) && strlen(text) == digits;
}

/* BUS-ADDRESS, as the I2C core names a device that is not ACPI's */
static bool is_bus_name(const char *text)
{
	size_t digits = strspn(text, DIGITS);

	return digits && digits <= MAX_BUS_DIGITS && text[digits] == '-' &&
	       is_hex(text + digits + 1, ADDRESS_DIGITS);
}

/* Return: a _HID, a node's name, vvvv:pppp or vvvv:*; or NULL if @match is none of them. */
static const char *plain_match(const char *match)
{
	char *second = format("%s", match);
	const char *first = next_word(&second, ":"), *id = without_prefix(first, CLIENT_PREFIX);

	if (!second)
		return is_acpi_id(first) || is_bus_name(first) ? first : NULL;
	second = trim(second);
	if (is_acpi_id(id))
		return is_hex(second, INSTANCE_DIGITS) ? format("%s:%s", id, second) : NULL;
	if (hex_id(first) == UNKNOWN)
		return NULL;
	if (equal(second, "*"))
		return format("%04lx:*", hex_id(first));
	if (hex_id(second) == UNKNOWN)
		return NULL;
	return format("%04lx:%04lx", hex_id(first), hex_id(second));
}

static bool same_match(const char *a, const char *b)
{
	a = a ? plain_match(a) : NULL;
	b = b ? plain_match(b) : NULL;
	return a && b && !strcasecmp(a, b);
}

struct rule {
	char *match, *names;	/* no names if there is no colon */
};

static struct rule split_rule(const char *text)
{
	char *copy = format("%s", text), *colon = strrchr(copy, ':');

	if (colon)
		*colon++ = '\0';
	return (struct rule){ trim(copy), colon };
}

const char *rule_problem(const char *text)
{
	struct rule rule = split_rule(text);

	if (!rule.names)
		return format("\"" SHOWN "\" is not DEVICE:NAME", text);
	if (!plain_match(rule.match))
		return format("\"" SHOWN "\" is not a device's name, a VID:PID or an ACPI _HID",
			      rule.match);
	return names_problem(rule.names);
}

const char *rules_problem(const char *rules)
{
	char *rest = format("%s", rules);

	/* Less one, for the newline that ends a write to sysfs. */
	if (strlen(rules) >= MAX_RULES_LENGTH)
		return format("the rules are longer than %d characters", MAX_RULES_LENGTH - 1);
	for (char *rule; (rule = next_rule(&rest));)
		if (rule_problem(rule))
			return rule_problem(rule);
	return NULL;
}

static bool names_only(const char *match, const struct device *dev)
{
	return same_match(match, dev->id) || same_match(match, dev->acpi_name) ||
	       same_match(match, dev->product);
}

/* Whether the rule is meant for @dev. Its names may be wrong. */
bool rule_fits(const char *text, const struct device *dev)
{
	const char *match = split_rule(text).match;

	return names_only(match, dev) ||
	       (dev->product && same_match(match, format("%.4s:*", dev->product)));
}

/* Whether @rules have each name of the valid rule @text for its match, however grouped. */
bool rules_hold(const char *rules, const char *text)
{
	struct rule wanted = split_rule(text);
	char *rest = format("%s", rules), *names = NULL;

	for (char *rule; (rule = next_rule(&rest));)
		if (same_match(split_rule(rule).match, wanted.match) && !rule_problem(rule))
			names = join(names, "+", split_rule(rule).names);
	for (char *word; (word = next_word(&wanted.names, "+"));)
		if (!has_word(names, word, "+" BLANKS))
			return false;
	return true;
}

/* Return: those of @rules that are meant for @dev, or NULL. */
char *rules_for(const char *rules, const struct device *dev)
{
	char *rest = format("%s", rules);
	struct buffer kept = {};

	for (char *rule; (rule = next_rule(&rest));)
		if (rule_fits(rule, dev))
			append_item(&kept, ",", rule);
	return kept.text;
}

/* Takes out bad rules for @dev too, but not those for all of a vendor's devices. */
char *rules_remove(const char *rules, const struct device *dev)
{
	char *rest = format("%s", rules);
	struct buffer kept = {};

	append(&kept, "");
	for (char *rule; (rule = next_rule(&rest));)
		if (!names_only(split_rule(rule).match, dev) && !names_only(rule, dev))
			append_item(&kept, ",", rule);
	return kept.text;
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

/* Takes @quirk out of the rules for @match. */
static char *drop(const char *rules, const char *match, int quirk)
{
	char *rest = format("%s", rules), *kept = format("%s", "");

	for (char *text; (text = next_rule(&rest));) {
		struct rule rule = split_rule(text);
		char *left = NULL;

		if (!same_match(rule.match, match)) {
			kept = join(kept, ",", text);
			continue;
		}
		for (char *word; (word = next_word(&rule.names, "+"));)
			if (find_quirk(word) != quirk)
				left = join(left, "+", word);
		if (left)
			kept = join(kept, ",", format("%s:%s", rule.match, left));
	}
	return kept;
}

/* @rules and @names are valid. The new names go last, where no other rule overrules them. */
char *rules_add(const char *rules, const char *match, const char *names)
{
	char *rest = without_blanks(names), *result = without_blanks(rules);

	for (char *word; (word = next_word(&rest, "+"));) {
		const char *comma;

		result = drop(result, match, find_quirk(word));
		comma = strrchr(result, ',');
		if (same_match(split_rule(comma ? comma + 1 : result).match, match))
			result = join(result, "+", word);
		else
			result = join(result, ",", format("%s:%s", match, word));
	}
	return result;
}
