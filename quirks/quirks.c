// SPDX-License-Identifier: GPL-2.0
/*
 * Which device needs which departure from the protocol: the table, and the
 * words with which users overrule it.
 */

#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/cleanup.h>
#include <linux/ctype.h>
#include <linux/device.h>
#include <linux/dmi.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/sysfs.h>

#include "quirks/quirks.h"
#include "quirks/names.h"

#define ANY_PRODUCT	(-1)
#define MIN_ID_LENGTH	7
#define MAX_ID_LENGTH	15
#define MAX_RULES	1024
#define ID_CHARACTERS	"0123456789abcdefghijklmnopqrstuvwxyz_"
#define CLEAR_PREFIX	"no-"

/* Every row that matches applies. */
static const struct {
	u16 vendor;
	int product;
	unsigned long quirks;
} table[] = {
	/* ALPS: an interrupt storm after resume */
	{ 0x044e, ANY_PRODUCT,	HIDI2C_QUIRK_RESET_ON_RESUME },
	/* SiS: no more data after a RESET at resume */
	{ 0x0457, ANY_PRODUCT,	HIDI2C_QUIRK_AVOID_RESET },
	/* Cirque: 1063 answers SLEEP by waking the system */
	{ 0x0488, 0x1063,	HIDI2C_QUIRK_STAY_AWAKE },
	{ 0x0488, 0xd0c1,	HIDI2C_QUIRK_SILENT_RESET },
	/* ITE */
	{ 0x048d, 0x837a,	HIDI2C_QUIRK_CLAMP_LENGTH },
	{ 0x048d, 0x83db,	HIDI2C_QUIRK_SILENT_RESET },
	{ 0x103c, 0x184f,	HIDI2C_QUIRK_SILENT_RESET },
	/* Acer Swift keyboard: no input until it has had an output report */
	{ 0x049f, 0x5343,	HIDI2C_QUIRK_PRIME_OUTPUT },
	/* ELAN: the boot code cannot take a power-on after RESET */
	{ 0x04f3, ANY_PRODUCT,	HIDI2C_QUIRK_SINGLE_POWER_ON },
	/* Synaptics: spurious interrupts after resume */
	{ 0x06cb, 0x7a13,	HIDI2C_QUIRK_RESET_ON_RESUME },
	/* Hantick, and the Hynitron and SIPODEV pads that use its IDs */
	{ 0x0911, 0x5288,	HIDI2C_QUIRK_SILENT_RESET | HIDI2C_QUIRK_CLAMP_LENGTH |
				HIDI2C_QUIRK_SLOW_START | HIDI2C_QUIRK_REST_AFTER_SLEEP },
	/* LG */
	{ 0x1fd2, 0x8001,	HIDI2C_QUIRK_REST_AFTER_SLEEP },
	/* Raydium: bad lengths after a RESET at resume */
	{ 0x2386, 0x3118,	HIDI2C_QUIRK_AVOID_RESET | HIDI2C_QUIRK_SILENT_RESET },
	{ 0x2386, 0x4b33,	HIDI2C_QUIRK_AVOID_RESET | HIDI2C_QUIRK_REST_AFTER_SLEEP },
	/* Goodix: deaf for 60 ms after power-on; 0d42 dies of an early one */
	{ 0x27c6, ANY_PRODUCT,	HIDI2C_QUIRK_SLOW_START },
	{ 0x27c6, 0x01f0,	HIDI2C_QUIRK_REST_AFTER_SLEEP },
	{ 0x27c6, 0x0d42,	HIDI2C_QUIRK_LATE_RESUME },
	/* The pads of the Honor MagicBook Art 14 and of ACPI's BLTP7853 */
	{ 0x35cc, 0x0104,	HIDI2C_QUIRK_SLOW_BOOT },
	{ 0x36b6, 0xc001,	HIDI2C_QUIRK_SILENT_RESET },
	/* QTEC: bad lengths until one more power-on */
	{ 0x6243, ANY_PRODUCT,	HIDI2C_QUIRK_LATE_POWER_ON },
};

/* The device that rules are matched against. */
struct identity {
	const char *id;
	u16 vendor;
	u16 product;
};

static char rules[MAX_RULES];	/* under kernel_param_lock() */

static int mistake(struct device *dev, const char *word, const char *problem)
{
	int length = strlen(word);

	if (dev)
		dev_err_ratelimited(dev, "quirks: \"%*pE\" %s\n", length, word, problem);
	else
		pr_err("quirks: \"%*pE\" %s\n", length, word, problem);
	return -EINVAL;
}

static char *lower_case_copy(const char *text)
{
	char *copy = kstrdup(text, GFP_KERNEL);

	for (char *c = copy; c && *c; c++)
		*c = tolower(*c);
	return copy;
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

/* VID:PID, VID:* or an ACPI _HID. Return: whether it means @who, or -EINVAL. */
static int parse_match(char *text, const struct identity *who)
{
	char *first = strim(strsep(&text, ":"));
	size_t length = strlen(first);
	u16 vendor, product;

	if (!text) {
		if (length < MIN_ID_LENGTH || length > MAX_ID_LENGTH ||
		    strspn(first, ID_CHARACTERS) != length)
			return mistake(NULL, first, "is neither VID:PID nor an ACPI _HID");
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

/* MATCH:NAMES[,MATCH:NAMES...]. Checks all of it, and applies what means @who. */
static int parse_rules(const char *text, const struct identity *who, unsigned long *quirks)
{
	char *copy __free(kfree) = lower_case_copy(text);
	char *rest = copy;

	if (!copy)
		return -ENOMEM;

	while (rest) {
		char *rule = strim(strsep(&rest, ","));
		char *colon = strrchr(rule, ':');
		struct hidi2c_quirk_edit edit = {};
		int matches;

		if (!*rule)
			continue;
		if (!colon)
			return mistake(NULL, rule, "is not DEVICE:NAME");
		*colon = '\0';
		matches = parse_match(rule, who);
		if (matches < 0 || parse_names(NULL, colon + 1, &edit))
			return -EINVAL;
		if (matches)
			*quirks = hidi2c_quirks_apply(*quirks, &edit);
	}
	return 0;
}

static int rules_set(const char *text, const struct kernel_param *kp)
{
	const struct identity nobody = { .id = "" };
	unsigned long unused = 0;
	int err;

	if (strlen(text) >= sizeof(rules)) {
		pr_err("quirks: longer than %zu characters\n", sizeof(rules) - 1);
		return -ENOSPC;
	}
	err = parse_rules(text, &nobody, &unused);
	if (err)
		return err;

	strscpy(rules, skip_spaces(text), sizeof(rules));
	strim(rules);
	return 0;
}

static int rules_get(char *buf, const struct kernel_param *kp)
{
	return sysfs_emit(buf, "%s\n", rules);
}

static const struct kernel_param_ops rules_ops = {
	.set = rules_set,
	.get = rules_get,
};

module_param_cb(quirks, &rules_ops, NULL, 0644);
MODULE_PARM_DESC(quirks, "MATCH:NAME[+NAME...][,...]; MATCH is VID:PID, VID:* or an ACPI _HID");

/* The table, as the module parameter overrules it. */
unsigned long hidi2c_quirks_lookup(const char *id, u16 vendor, u16 product)
{
	const struct identity who = { id, vendor, product };
	unsigned long quirks = 0;

	for (int i = 0; i < ARRAY_SIZE(table); i++)
		if (table[i].vendor == vendor &&
		    (table[i].product == product || table[i].product == ANY_PRODUCT))
			quirks |= table[i].quirks;

	/* This panel is mounted upside down in one machine only. */
	if (vendor == 0x04f3 && product == 0x2dcd && dmi_match(DMI_SYS_VENDOR, "Dynabook Inc.") &&
	    dmi_match(DMI_PRODUCT_NAME, "dynabook K50/FR"))
		quirks |= HIDI2C_QUIRK_INVERT_AXES;

	kernel_param_lock(THIS_MODULE);
	parse_rules(rules, &who, &quirks);
	kernel_param_unlock(THIS_MODULE);
	return quirks;
}

/* Adds the names in @text to @edit, which a mistake leaves as it was. */
int hidi2c_quirks_parse(struct device *dev, const char *text, struct hidi2c_quirk_edit *edit)
{
	char *copy __free(kfree) = lower_case_copy(text);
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
