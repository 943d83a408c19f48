// SPDX-License-Identifier: GPL-2.0
/*
 * Seeded properties: whatever the device or the user supplies, there is no bad
 * access, leak, hang, violation or flood of log lines, and no stale byte comes
 * out. KASAN and the rig see to the first four.
 */

#include "rig.h"

#define POISON		0xee
#define FEW_LINES	5

/* Mostly a good copy with a few wrong bytes, since pure noise fails the first check. */
static void mangle(u8 *bytes, size_t size)
{
	static const u8 edges[] = { 0x00, 0x01, 0x02, 0x7f, 0x80, 0xff };

	if (!random_below(8)) {
		random_fill(bytes, size);
		return;
	}
	for (int left = 1 + random_below(4); left; left--)
		bytes[random_below(size)] = random_below(2) ? random_below(256) :
					    edges[random_below(ARRAY_SIZE(edges))];
}

static void queue_any_frame(void)
{
	static const u16 edges[] = { 0, 1, 2, 3, 0x7fff, 0xfffe, 0xffff };
	u8 frame[80];

	random_fill(frame, sizeof(frame));
	if (random_below(8))
		sim_put_word(frame, random_below(4) ? random_below(20) :
			     edges[random_below(ARRAY_SIZE(edges))]);
	if (random_below(4))
		frame[2] = random_below(4);
	model_bytes("frame", frame, sizeof(frame));
}

/* Return: whether the device came up. */
static bool try_device(struct kunit *test)
{
	unsigned int lines = spied.lines;
	bool running;

	plug();
	msleep(SETTLE_MS);
	running = !strcmp(attribute("state"), "running");
	for (int i = 0; i < 8; i++)
		queue_any_frame();
	msleep(100);

	device_release_driver(&rig.client->dev);
	i2c_unregister_device(xchg(&rig.client, NULL));
	KUNIT_EXPECT_LE(test, spied.lines - lines, FEW_LINES);
	return running;
}

static void any_bytes_as_hid_descriptor(struct kunit *test)
{
	int running = 0;

	for (int i = 0; i < 120; i++) {
		u8 desc[SIM_DESC_SIZE];

		model("defaults; log 0");
		be_numbered();
		memcpy(desc, rig.sim.desc, sizeof(desc));
		mangle(desc, sizeof(desc));
		model_bytes("hid_descriptor", desc, sizeof(desc));
		running += try_device(test);
		/* One register for both descriptors makes the model misjudge the reads. */
		if (sim_word(desc + SIM_REPORT_DESC_REG) != 0x20)
			KUNIT_ASSERT_EQ_MSG(test, rig.sim.count.violations, 0, "%30ph", desc);
	}
	KUNIT_EXPECT_GT(test, running, 30);
}

static void any_bytes_as_report_descriptor(struct kunit *test)
{
	static void (* const kinds[])(void) = { be_numbered, be_unnumbered, be_keyboard, NULL };
	int running = 0;

	for (int i = 0; i < 160; i++) {
		size_t size;
		u8 desc[256];

		model("defaults; log 0");
		if (kinds[i % ARRAY_SIZE(kinds)])
			kinds[i % ARRAY_SIZE(kinds)]();
		size = rig.sim.report_desc_size;
		memcpy(desc, rig.sim.report_desc, size);
		mangle(desc, size);
		model_bytes("report_descriptor", desc, size);
		running += try_device(test);
		KUNIT_ASSERT_EQ_MSG(test, rig.sim.count.violations, 0, "round %d", i);
	}
	KUNIT_EXPECT_GT(test, running, 40);
}

static const struct {
	const char *name, *rules;
} readers[] = {
	{ "by interrupt", "" },
	{ "with lengths clamped", "TEST0001:clamp-length" },
	{ "by polling", "TEST0001:poll" },
};

TABLE(readers);

static void any_bytes_as_input_frame(struct kunit *test)
{
	set_parameter(ROW(readers)->rules);
	model("log 0");
	start();
	for (int i = 0; i < 2000; i++) {
		queue_any_frame();
		fsleep(random_below(8000));
	}
	msleep(3000);
	KUNIT_EXPECT_GT(test, counter("reports"), 500);
	KUNIT_EXPECT_LE(test, spied.lines, FEW_LINES);

	/* Some of those frames were fingers that never lifted. */
	store("restart", "1");
	msleep(SETTLE_MS);
	EXPECT_WORKS();
}

static void no_report_carries_bytes_of_an_earlier_one(struct kunit *test)
{
	be_large();
	customer_load();
	start();
	for (int i = 0; i < 300; i++) {
		u8 sent[201] = { 1 };
		size_t size = 2 + random_below(37);

		random_fill(sent + 1, size - 1);
		model_bytes("queue", sent, size);
		fsleep(2000);
		KUNIT_ASSERT_EQ(test, customer.size, size);
		KUNIT_ASSERT_EQ(test, memcmp(customer.report, sent, sizeof(sent)), 0);
	}
}

static size_t any_length(void)
{
	static const size_t edges[] = { 1, 2, 1000, 1001, 1002, 1003, 1004, 1005, 16384 };

	if (!random_below(4))
		return edges[random_below(ARRAY_SIZE(edges))];
	return 1 + random_below(1 << random_below(15));
}

/* Of just that size, so that KASAN sees a write past its end. */
static u8 *poisoned(struct kunit *test, size_t size)
{
	u8 *buf = kunit_kmalloc(test, size, GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, buf);
	return memset(buf, POISON, size);
}

static void any_bytes_as_get_report_reply(struct kunit *test)
{
	int answered = 0;

	be_large();
	start();
	model("log 0; junk_replies 1");
	for (int i = 0; i < 1000; i++) {
		u8 id = random_below(2) ? random_below(256) : 0;
		size_t size = any_length();
		u8 *buf = poisoned(test, size);
		int got = hid_hw_raw_request(hid_device(), id, buf, size, HID_FEATURE_REPORT,
					     HID_REQ_GET_REPORT);
		size_t filled = max(got, 0);

		KUNIT_ASSERT_TRUE(test, got == -EINVAL || (got >= 0 && got <= size));
		KUNIT_ASSERT_NULL(test, memchr_inv(buf + filled, POISON, size - filled));
		KUNIT_ASSERT_TRUE(test, !filled || buf[0] == id);
		answered += got > 0;
	}
	KUNIT_EXPECT_GT(test, answered, 200);
	KUNIT_EXPECT_EQ(test, spied.lines, 0);
}

/* hidraw passes any length, in a buffer that it has not cleared. */
static void get_of_any_length_returns_only_what_the_device_sent(struct kunit *test)
{
	static u8 value[1001] = { 2 };

	be_large();
	start();
	model("log 0");
	for (int i = 0; i < 500; i++) {
		size_t size = any_length(), stored = 1 + random_below(sizeof(value));
		u8 *buf = poisoned(test, size);
		size_t expected = min(size, stored);

		random_fill(value + 1, stored - 1);
		model_bytes("feature", value, stored);
		KUNIT_ASSERT_EQ(test, expected, hid_hw_raw_request(hid_device(), 2, buf, size,
								   HID_FEATURE_REPORT,
								   HID_REQ_GET_REPORT));
		KUNIT_ASSERT_EQ(test, memcmp(buf, value, expected), 0);
		KUNIT_ASSERT_NULL(test, memchr_inv(buf + expected, POISON, size - expected));
	}
}

static void write_of_any_length_arrives_whole_or_is_refused(struct kunit *test)
{
	be_large();
	start();
	model("log 0");
	for (int i = 0; i < 500; i++) {
		u32 transfers = rig.sim.count.transfers;
		size_t size = any_length();
		u8 *buf = poisoned(test, size);
		struct sim_report *arrived;
		int sent;

		random_fill(buf, size);
		buf[0] = 2;
		if (i % 2)
			sent = hid_hw_output_report(hid_device(), buf, size);
		else
			sent = hid_hw_raw_request(hid_device(), 2, buf, size, HID_OUTPUT_REPORT,
						  HID_REQ_SET_REPORT);
		if (size > 1001 && sent == -EINVAL) {
			KUNIT_ASSERT_EQ(test, rig.sim.count.transfers, transfers);
			continue;
		}
		KUNIT_ASSERT_EQ(test, sent, size);
		arrived = rig.sim.value[SIM_OUTPUT][2];
		KUNIT_ASSERT_EQ(test, arrived->size, size);
		KUNIT_ASSERT_EQ(test, memcmp(arrived->data, buf, size), 0);
	}
}

static void any_quirk_text(char *text, size_t size, const char *start)
{
	static const char * const pieces[] = {
		"poll", "overlap", "no-", "+", "+poll", ":", ",", " ", "\n", "*", "0x", "1234",
		"TEST0001", ",1234:*:poll", "%s%n", "\x1b[2J",
	};

	strscpy(text, start, size);
	for (int left = random_below(5); left; left--)
		strlcat(text, pieces[random_below(ARRAY_SIZE(pieces))], size);
	if (*text && !random_below(4))
		mangle(text, strlen(text));
}

static void any_quirk_text_is_taken_whole_or_not_at_all(struct kunit *test)
{
	const struct hidi2c_identity who = { "", "", 0x1234, 1 };
	int rules_taken = 0, names_taken = 0;

	for (int i = 0; i < 400; i++) {
		struct hidi2c_quirk_edit edit = {};
		char text[128];

		set_parameter("1234:*:slow-boot");
		any_quirk_text(text, sizeof(text), i % 4 ? "1234:5678:overlap" : "");
		if (set_parameter(text))
			KUNIT_ASSERT_STREQ(test, parameter(), "1234:*:slow-boot");
		else
			rules_taken++;
		KUNIT_ASSERT_NULL(test, strchr(spied.line, '\x1b'));
		KUNIT_ASSERT_EQ(test, strcmp(parameter(), "1234:*:slow-boot") == 0,
				!!(hidi2c_quirks_lookup(&who) & HIDI2C_QUIRK_SLOW_BOOT));

		any_quirk_text(text, sizeof(text), i % 4 ? "overlap" : "");
		if (hidi2c_quirks_parse(&rig.adapter.dev, text, &edit))
			KUNIT_ASSERT_EQ(test, edit.set | edit.clear, 0);
		else
			names_taken++;
	}
	KUNIT_EXPECT_TRUE(test, in_range(rules_taken, 50, 300) && in_range(names_taken, 50, 300));
}

static struct kunit_case hostile[] = {
	KUNIT_CASE(any_bytes_as_hid_descriptor),
	KUNIT_CASE(any_bytes_as_report_descriptor),
	TABLE_CASE(any_bytes_as_input_frame, readers),
	KUNIT_CASE(no_report_carries_bytes_of_an_earlier_one),
	KUNIT_CASE(any_bytes_as_get_report_reply),
	KUNIT_CASE(get_of_any_length_returns_only_what_the_device_sent),
	KUNIT_CASE(write_of_any_length_arrives_whole_or_is_refused),
	KUNIT_CASE(any_quirk_text_is_taken_whole_or_not_at_all),
	{}
};

RIG_SUITE("hostile", hostile);
