// SPDX-License-Identifier: GPL-2.0
/*
 * The words with which users overrule the table: the module parameter, and the
 * names in a device's sysfs file.
 */

#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/cleanup.h>
#include <linux/ctype.h>
#include <linux/device.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/sysfs.h>

#include "quirks/names.h"
#include "quirks/quirks.h"

#define MIN_ID_LENGTH	7
#define MAX_ID_LENGTH	15
#define MAX_RULES	1024
#define DIGITS		"0123456789"
#define HEX_DIGITS	DIGITS "abcdef"
#define ID_CHARACTERS	HEX_DIGITS "ghijklmnopqrstuvwxyz_"
#define CLEAR_PREFIX	"no-"
#define ACPI_PREFIX	"i2c-"	/* of an ACPI client's device name */

/* All under kernel_param_lock(), and static: built in, it is set before kmalloc() works. */
static char rules[MAX_RULES], new_rules[MAX_RULES], scratch[MAX_RULES];
static bool strict;

static int mistake(struct device *dev, const char *word, const char *problem)
{
	int length = strlen(word);

	if (dev)
		dev_err_ratelimited(dev, "quirks: \"%*pE\" %s\n", length, word, problem);
	else
		pr_err("quirks: \"%*pE\" %s%s\n", length, word, problem,
		       strict ? "" : "; skipping its rule");
	return -EINVAL;
}

static char *to_lower_case(char *text)
{
	for (char *c = text; c && *c; c++)
		*c = tolower(*c);
	return text;
}

/* NAME[+NAME...]; of two that contradict each other, the later one counts. */
static int parse_names(struct device *dev, char *text, struct hidi2c_quirk_edit *edit)
{
	while (text) {
		char *word = strim(strsep(&text, "+"));
		size_t clear = str_has_prefix(word, CLEAR_PREFIX);
		int bit = match_string(hidi2c_quirk_names, ARRAY_SIZE(hidi2c_quirk_names),
				       word + clear);

		if (bit < 0)
			return mistake(dev, word, "is not the name of a quirk");
		__assign_bit(bit, &edit->set, !clear);
		__assign_bit(bit, &edit->clear, clear);
	}
	return 0;
}

/* Return: what follows @min to @max of @characters at the start of @text, or NULL. */
static const char *skip(const char *text, const char *characters, size_t min, size_t max)
{
	size_t length = text ? strspn(text, characters) : 0;

	return length >= min && length <= max ? text + length : NULL;
}

/* As the I2C core makes them: elan1200:00 under ACPI, and otherwise 1-002c. */
static bool is_device_name(const char *text)
{
	const char *acpi = skip(skip(text, ID_CHARACTERS, MIN_ID_LENGTH, MAX_ID_LENGTH), ":", 1, 1);
	const char *end = acpi ? skip(acpi, HEX_DIGITS, 2, 2) :
				 skip(skip(skip(text, DIGITS, 1, 5), "-", 1, 1), HEX_DIGITS, 4, 4);

	return end && !*end;
}

/* VID:PID, VID:*, an ACPI _HID or a device's name. Return: whether it means @who, or -EINVAL. */
static int parse_match(char *text, const struct hidi2c_identity *who)
{
	const char *name = text + str_has_prefix(text, ACPI_PREFIX);
	u16 vendor, product;
	char *first;

	if (is_device_name(name))
		return !strcasecmp(name, who->name + str_has_prefix(who->name, ACPI_PREFIX));

	first = strim(strsep(&text, ":"));
	if (!text) {
		const char *end = skip(first, ID_CHARACTERS, MIN_ID_LENGTH, MAX_ID_LENGTH);

		if (!end || *end)
			return mistake(NULL, first, "is not VID:PID, a _HID or a device's name");
		return !strcasecmp(first, who->id);
	}

	text = strim(text);
	if (kstrtou16(first, 16, &vendor))
		return mistake(NULL, first, "is not a vendor ID");
	if (!strcmp(text, "*"))
		return vendor == who->vendor;
	if (kstrtou16(text, 16, &product))
		return mistake(NULL, text, "is not a product ID");
	return vendor == who->vendor && product == who->product;
}

/* MATCH:NAMES, in @length characters. Checks it, and applies it if it means @who. */
static int parse_rule(const char *text, size_t length, const struct hidi2c_identity *who,
		      unsigned long *quirks)
{
	struct hidi2c_quirk_edit edit = {};
	char *rule, *colon;
	int matches;

	strscpy(scratch, text, min(length + 1, sizeof(scratch)));
	rule = strim(to_lower_case(scratch));
	if (!*rule)
		return 0;
	colon = strrchr(rule, ':');
	if (!colon)
		return mistake(NULL, rule, "is not DEVICE:NAME");

	*colon = '\0';
	matches = parse_match(strim(rule), who);
	if (matches < 0 || parse_names(NULL, colon + 1, &edit))
		return -EINVAL;
	if (matches)
		*quirks = hidi2c_quirks_apply(*quirks, &edit);
	return 0;
}

/* With its comma. */
static size_t rule_length(const char *text)
{
	return strcspn(text, ",") + !!strchr(text, ',');
}

static int rules_set(const char *text, const struct kernel_param *kp)
{
	const struct hidi2c_identity nobody = { .id = "", .name = "" };
	unsigned long unused = 0;
	bool skipped = false;
	size_t kept = 0;

	for (text = skip_spaces(text ?: ""); *text; text += rule_length(text)) {
		size_t length = rule_length(text);
		int err = -ENOSPC;

		if (kept + length < MAX_RULES)
			err = parse_rule(text, strcspn(text, ","), &nobody, &unused);
		else
			pr_err("quirks: no room for \"%.20s\" in %d characters\n", text,
			       MAX_RULES - 1);
		if (err && strict)
			return err;
		skipped |= err;
		if (!err) {
			memcpy(new_rules + kept, text, length);
			kept += length;
		}
	}

	if (skipped && kept && new_rules[kept - 1] == ',')
		kept--;
	new_rules[kept] = '\0';
	strscpy(rules, strim(new_rules), sizeof(rules));
	return 0;
}

static int rules_get(char *buf, const struct kernel_param *kp)
{
	return sysfs_emit(buf, "%s\n", rules);
}

static const struct kernel_param_ops rules_ops = {
	.flags = KERNEL_PARAM_OPS_FL_NOARG,
	.set = rules_set,
	.get = rules_get,
};

module_param_cb(quirks, &rules_ops, NULL, 0644);
MODULE_PARM_DESC(quirks,
		 "MATCH:NAME[+NAME...][,...]; MATCH is VID:PID, VID:*, an ACPI _HID or a device's name");

/*
 * While the module loads, a bad rule is skipped: refusing it could cost the owner
 * their keyboard. From then on, whoever writes one is there to be told.
 */
void hidi2c_rules_set_strict(bool value)
{
	kernel_param_lock(THIS_MODULE);
	strict = value;
	kernel_param_unlock(THIS_MODULE);
}

unsigned long hidi2c_rules_apply(const struct hidi2c_identity *who, unsigned long quirks)
{
	kernel_param_lock(THIS_MODULE);
	for (const char *text = rules; *text; text += rule_length(text))
		parse_rule(text, strcspn(text, ","), who, &quirks);
	kernel_param_unlock(THIS_MODULE);
	return quirks;
}

/* Adds the names in @text to @edit, which a mistake leaves as it was. */
int hidi2c_quirks_parse(struct device *dev, const char *text, struct hidi2c_quirk_edit *edit)
{
	char *copy __free(kfree) = to_lower_case(kstrdup(text, GFP_KERNEL));
	struct hidi2c_quirk_edit new = *edit;

	if (!copy)
		return -ENOMEM;
	if (*skip_spaces(copy) && parse_names(dev, copy, &new))
		return -EINVAL;
	*edit = new;
	return 0;
}

ssize_t hidi2c_quirks_show(unsigned long quirks, char *buf)
{
	unsigned int bit;
	int length = 0;

	for_each_set_bit(bit, &quirks, ARRAY_SIZE(hidi2c_quirk_names))
		length += sysfs_emit_at(buf, length, "%s%s", length ? "+" : "",
					hidi2c_quirk_names[bit]);
	return length + sysfs_emit_at(buf, length, "\n");
}
