// SPDX-License-Identifier: GPL-2.0
/*
 * Choosing quirks: the table, the module parameter and the sysfs file.
 */

#include "rig.h"

static const char *names_of(unsigned long quirks)
{
	static char page[PAGE_SIZE] __aligned(PAGE_SIZE);

	hidi2c_quirks_show(quirks, page);
	return strim(page);
}

static const struct {
	const char *name;
	unsigned long bit;
} names[] = {
	{ "poll", HIDI2C_QUIRK_POLL },
	{ "reset-on-resume", HIDI2C_QUIRK_RESET_ON_RESUME },
	{ "slow-start", HIDI2C_QUIRK_SLOW_START },
	{ "overlap", HIDI2C_QUIRK_OVERLAP },
	{ "single-try", HIDI2C_QUIRK_SINGLE_TRY },
	{ "silent-reset", HIDI2C_QUIRK_SILENT_RESET },
	{ "clamp-length", HIDI2C_QUIRK_CLAMP_LENGTH },
	{ "single-power-on", HIDI2C_QUIRK_SINGLE_POWER_ON },
	{ "avoid-reset", HIDI2C_QUIRK_AVOID_RESET },
	{ "late-resume", HIDI2C_QUIRK_LATE_RESUME },
	{ "stay-awake", HIDI2C_QUIRK_STAY_AWAKE },
	{ "rest-after-sleep", HIDI2C_QUIRK_REST_AFTER_SLEEP },
	{ "late-power-on", HIDI2C_QUIRK_LATE_POWER_ON },
	{ "slow-boot", HIDI2C_QUIRK_SLOW_BOOT },
	{ "prime-output", HIDI2C_QUIRK_PRIME_OUTPUT },
	{ "invert-axes", HIDI2C_QUIRK_INVERT_AXES },
};

static void each_name_means_its_own_quirk(struct kunit *test)
{
	for (int i = 0; i < ARRAY_SIZE(names); i++) {
		struct hidi2c_quirk_edit edit = {};

		KUNIT_EXPECT_EQ(test, hidi2c_quirks_parse(NULL, names[i].name, &edit), 0);
		KUNIT_EXPECT_EQ(test, edit.set, names[i].bit);
		KUNIT_EXPECT_STREQ(test, names_of(names[i].bit), names[i].name);
	}
}

static const struct {
	const char *name, *rules;
	u16 vendor, product;
	const char *quirks;
} lookups[] = {
	{ "an unknown device", "", 0x1234, 0x5678, "" },
	{ "a row for a product", "", 0x06cb, 0x7a13, "reset-on-resume" },
	{ "that vendor's other product", "", 0x06cb, 0x7a14, "" },
	{ "a row for a vendor", "", 0x04f3, 0x0001, "single-power-on" },
	{ "both kinds of row", "", 0x27c6, 0x0d42, "slow-start+late-resume" },
	{ "a row for another machine", "", 0x04f3, 0x2dcd, "single-power-on" },
	{ "VID:PID", "1234:5678:poll+overlap", 0x1234, 0x5678, "poll+overlap" },
	{ "another product's rule", "1234:5679:poll", 0x1234, 0x5678, "" },
	{ "another vendor's rules", "1235:5678:poll,1235:*:poll", 0x1234, 0x5678, "" },
	{ "any product", "1234:*:poll", 0x1234, 0x5678, "poll" },
	{ "_HID", "ELAN1200:poll", 0x1234, 0x5678, "poll" },
	{ "a device's name", "i2c-ELAN1200:01:poll,elan1200:01:overlap", 0x1234, 0x5678,
	  "poll+overlap" },
	{ "other devices' names", "i2c-ELAN1200:00:poll,1-002c:poll", 0x1234, 0x5678, "" },
	{ "another _HID", "ELAN120:poll,ELAN12000:poll", 0x1234, 0x5678, "" },
	{ "case, 0x, spaces and a newline", " 0X12aB : 0x00Cd : Poll + OVERLAP ,\n", 0x12ab, 0xcd,
	  "poll+overlap" },
	{ "rules add up", "1234:*:poll,elan1200:overlap", 0x1234, 0x5678, "poll+overlap" },
	{ "the later rule wins", "1234:*:poll,1234:5678:no-poll", 0x1234, 0x5678, "" },
	{ "a rule overrules the table", "27c6:*:no-slow-start", 0x27c6, 0x0d42, "late-resume" },
};

TABLE(lookups);

static void table_and_parameter_give(struct kunit *test)
{
	typeof(ROW(lookups)) row = ROW(lookups);
	struct hidi2c_identity who = { "ELAN1200", "i2c-ELAN1200:01", row->vendor, row->product };

	KUNIT_ASSERT_EQ(test, set_parameter(row->rules), 0);
	KUNIT_EXPECT_STREQ(test, row->quirks, names_of(hidi2c_quirks_lookup(&who)));
}

static const struct {
	const char *name, *named;
} mistakes[] = {
	{ "1234:5678:pol", "\"pol\"" },
	{ "1234:5678:poll+no-such", "\"no-such\"" },
	{ "1234:5678:poll+", "\"\"" },
	{ "1234:5678:poll overlap", "\"poll overlap\"" },
	{ "1234:5678:poll,bogus", "\"bogus\"" },
	{ "12345:5678:poll", "\"12345\"" },
	{ "*:5678:poll", "\"*\"" },
	{ "1234:56g8:poll", "\"56g8\"" },
	{ "1234:poll", "\"1234\"" },
	{ "elan-1200:poll", "\"elan-1200\"" },
	{ "elan1200:0:poll", "\"elan1200\"" },
};

TABLE(mistakes);

static void mistake_in_the_parameter_is_named_and_changes_nothing(struct kunit *test)
{
	KUNIT_ASSERT_EQ(test, set_parameter(" 1234:*:overlap\n"), 0);
	KUNIT_EXPECT_EQ(test, set_parameter(ROW(mistakes)->name), -EINVAL);
	KUNIT_EXPECT_STREQ(test, parameter(), "1234:*:overlap");
	KUNIT_EXPECT_EQ(test, spied.lines, 1);
	KUNIT_EXPECT_NOT_NULL(test, strstr(spied.line, ROW(mistakes)->named));
}

static void mistake_at_load_is_named_and_the_other_rules_hold(struct kunit *test)
{
	char text[128];

	hidi2c_rules_set_strict(false);
	snprintf(text, sizeof(text), "1234:*:overlap,%s", ROW(mistakes)->name);
	KUNIT_EXPECT_EQ(test, set_parameter(text), 0);
	KUNIT_EXPECT_EQ(test, spied.lines, 1);
	KUNIT_EXPECT_NOT_NULL(test, strstr(spied.line, ROW(mistakes)->named));

	strlcat(text, ",TEST0001:stay-awake", sizeof(text));
	KUNIT_EXPECT_EQ(test, set_parameter(text), 0);
	KUNIT_EXPECT_STREQ(test, parameter(), strchr(ROW(mistakes)->name, ',') ?
			   "1234:*:overlap,1234:5678:poll,TEST0001:stay-awake" :
			   "1234:*:overlap,TEST0001:stay-awake");
}

static void parameter_holds_1023_characters(struct kunit *test)
{
	char *text = kunit_kzalloc(test, 1025, GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, text);
	memset(text, ',', 1023);
	KUNIT_EXPECT_EQ(test, set_parameter(text), 0);
	text[1023] = ',';
	KUNIT_EXPECT_EQ(test, set_parameter(text), -ENOSPC);
}

static void file_sets_and_clears_quirks_on_top_of_the_parameter(struct kunit *test)
{
	set_parameter("TEST0001:overlap+stay-awake");
	start();
	KUNIT_EXPECT_STREQ(test, attribute("quirks"), "overlap+stay-awake");
	KUNIT_EXPECT_EQ(test, store("quirks", " Slow-Start + NO-overlap\n"), 0);
	KUNIT_EXPECT_EQ(test, store("quirks", "\n"), 0);
	KUNIT_EXPECT_STREQ(test, attribute("quirks"), "slow-start+stay-awake");

	KUNIT_EXPECT_EQ(test, store("quirks", "poll+no-slow-start+pol"), -EINVAL);
	KUNIT_EXPECT_NOT_NULL(test, strstr(spied.line, "\"pol\""));
	KUNIT_EXPECT_EQ(test, store("restart", "1\n"), 0);
	KUNIT_EXPECT_STREQ(test, attribute("quirks"), "slow-start+stay-awake");
}

static void poll_comes_and_goes_without_a_rebind(struct kunit *test)
{
	int interrupts, polls;

	start();
	store("quirks", "poll");
	interrupts = counter("interrupts");
	EXPECT_WORKS();
	KUNIT_EXPECT_STREQ(test, attribute("poll_reason"), "quirk");
	KUNIT_EXPECT_EQ(test, counter("interrupts"), interrupts);

	store("quirks", "no-poll");
	msleep(SETTLE_MS);
	polls = counter("polls");
	EXPECT_WORKS();
	KUNIT_EXPECT_STREQ(test, attribute("input"), "interrupt");
	KUNIT_EXPECT_EQ(test, counter("polls"), polls);
}

static struct kunit_case quirks[] = {
	KUNIT_CASE(each_name_means_its_own_quirk),
	TABLE_CASE(table_and_parameter_give, lookups),
	TABLE_CASE(mistake_in_the_parameter_is_named_and_changes_nothing, mistakes),
	TABLE_CASE(mistake_at_load_is_named_and_the_other_rules_hold, mistakes),
	KUNIT_CASE(parameter_holds_1023_characters),
	KUNIT_CASE(file_sets_and_clears_quirks_on_top_of_the_parameter),
	KUNIT_CASE(poll_comes_and_goes_without_a_rebind),
	{}
};

RIG_SUITE("quirks", quirks);
