// SPDX-License-Identifier: GPL-2.0
/*
 * The protocol's bytes, literally, as the whole driver puts them on the wire.
 * 5a is what the model sends where any byte would do.
 */

#include "rig.h"

#define DESCRIPTOR \
	"W 20 00\nR 30: 1e 00 00 01 34 00 21 00 24 00 0b 00 25 00 05 00 22 00 23 00 " \
	"34 12 78 56 02 01 00 00 00 00\n"
/* The model logs the first 32 bytes of a read. */
#define REPORT_DESCRIPTOR \
	"W 21 00\nR 52: 06 00 ff 0a 01 00 a1 01 15 00 26 ff 00 75 08 85 01 95 03 09 01 81 02 " \
	"95 01 09 01 91 02 85 08 95\n"
#define POWER_ON	"W 22 00 00 08\n"
#define SLEEP		"W 22 00 01 08\n"
#define RESET		"W 22 00 00 01\n"
#define SENTINEL	"R 11: 00 00 5a 5a 5a 5a 5a 5a 5a 5a 5a\n"

static const char *start_up = DESCRIPTOR DESCRIPTOR POWER_ON RESET SENTINEL POWER_ON
			      REPORT_DESCRIPTOR REPORT_DESCRIPTOR;

static void start_up_is_these_transfers_and_no_others(struct kunit *test)
{
	be_numbered();
	plug();
	msleep(10000);
	EXPECT_WIRE(start_up);
	KUNIT_EXPECT_EQ(test, spied.lines, 0);
}

static void sleep_and_waking_are_one_command_each(struct kunit *test)
{
	be_numbered();
	start();
	KUNIT_ASSERT_EQ(test, suspend(), 0);
	EXPECT_WIRE(SLEEP);
	resume();
	msleep(SETTLE_MS);
	EXPECT_WIRE(POWER_ON);
}

static void unbinding_sends_sleep_and_binding_starts_anew(struct kunit *test)
{
	be_numbered();
	start();
	device_release_driver(&rig.client->dev);
	EXPECT_WIRE(SLEEP);
	KUNIT_ASSERT_EQ(test, device_attach(&rig.client->dev), 1);
	EXPECT_WIRE(start_up);
}

static const struct {
	const char *name;
	void (*be)(void);
	const char *queued, *wire, *report;
} inputs[] = {
	{ "ID 1", be_numbered, "010105fb", "R 11: 06 00 01 01 05 fb 5a 5a 5a 5a 5a\n",
	  "01 01 05 fb" },
	{ "unnumbered", be_unnumbered, "0105fb", "R 11: 05 00 01 05 fb 5a 5a 5a 5a 5a 5a\n",
	  "01 05 fb" },
};

TABLE(inputs);

static void input_is_one_read_with_no_register(struct kunit *test)
{
	ROW(inputs)->be();
	customer_load();
	start();
	model("queue %s", ROW(inputs)->queued);
	msleep(SETTLE_MS);
	EXPECT_WIRE(ROW(inputs)->wire);
	KUNIT_EXPECT_EQ(test, customer.reports, 1);
	KUNIT_EXPECT_STREQ(test, hex(customer.report, customer.size), ROW(inputs)->report);
}

static const struct {
	const char *name;
	void (*be)(void);
	const char *stored;
	enum hid_report_type type;
	u8 id, size;
	const char *wire, *result;
} gets[] = {
	{ "feature 8", be_numbered, "feature 08aabb", HID_FEATURE_REPORT, 8, 3,
	  "W 22 00 38 02 23 00\nR 5: 05 00 08 aa bb\n", "08 aa bb" },
	{ "feature 14", be_numbered, "feature 0eaa", HID_FEATURE_REPORT, 14, 2,
	  "W 22 00 3e 02 23 00\nR 4: 04 00 0e aa\n", "0e aa" },
	{ "feature 15", be_numbered, "feature 0faa", HID_FEATURE_REPORT, 15, 2,
	  "W 22 00 3f 02 0f 23 00\nR 4: 04 00 0f aa\n", "0f aa" },
	{ "feature 0x42", be_numbered, "feature 42aabb", HID_FEATURE_REPORT, 0x42, 3,
	  "W 22 00 3f 02 42 23 00\nR 5: 05 00 42 aa bb\n", "42 aa bb" },
	{ "feature 0xff", be_numbered, "feature ffaa", HID_FEATURE_REPORT, 0xff, 2,
	  "W 22 00 3f 02 ff 23 00\nR 4: 04 00 ff aa\n", "ff aa" },
	{ "unnumbered feature", be_unnumbered, "feature aabb", HID_FEATURE_REPORT, 0, 3,
	  "W 22 00 30 02 23 00\nR 4: 04 00 aa bb\n", "00 aa bb" },
	{ "input 1", be_numbered, "input 010105fb", HID_INPUT_REPORT, 1, 4,
	  "W 22 00 11 02 23 00\nR 6: 06 00 01 01 05 fb\n", "01 01 05 fb" },
	{ "unknown feature 9", be_numbered, "", HID_FEATURE_REPORT, 9, 2,
	  "W 22 00 39 02 23 00\nR 4: 00 00 5a 5a\n", "" },
};

TABLE(gets);

static void get_report_is_a_write_and_a_read(struct kunit *test)
{
	typeof(ROW(gets)) row = ROW(gets);
	u8 buf[] = { 0xee, 0xee, 0xee, 0xee };
	int size;

	row->be();
	model("%s", row->stored);
	start();
	size = hid_hw_raw_request(hid_device(), row->id, buf, row->size, row->type,
				  HID_REQ_GET_REPORT);
	KUNIT_EXPECT_GE(test, size, 0);
	KUNIT_EXPECT_STREQ(test, hex(buf, size), row->result);
	EXPECT_WIRE(row->wire);
}

struct write_vector {
	const char *name;
	void (*be)(void);
	const char *report, *wire;
	enum hid_report_type type;
};

static const struct write_vector sets[] = {
	{ "feature 4", be_numbered, "04 03", "W 22 00 34 03 23 00 04 00 04 03\n",
	  HID_FEATURE_REPORT },
	{ "feature 15", be_numbered, "0f 03", "W 22 00 3f 03 0f 23 00 04 00 0f 03\n",
	  HID_FEATURE_REPORT },
	{ "feature 0x42", be_numbered, "42 aa bb", "W 22 00 3f 03 42 23 00 05 00 42 aa bb\n",
	  HID_FEATURE_REPORT },
	{ "unnumbered feature", be_unnumbered, "00 aa bb", "W 22 00 30 03 23 00 04 00 aa bb\n",
	  HID_FEATURE_REPORT },
	{ "output 1", be_numbered, "01 02", "W 22 00 21 03 23 00 04 00 01 02\n",
	  HID_OUTPUT_REPORT },
};

TABLE(sets);

static void set_report_is_one_write(struct kunit *test)
{
	u8 buf[4];
	int size = unhex(buf, ROW(sets)->report);

	ROW(sets)->be();
	start();
	KUNIT_EXPECT_EQ(test, size, hid_hw_raw_request(hid_device(), buf[0], buf, size,
						       ROW(sets)->type, HID_REQ_SET_REPORT));
	EXPECT_WIRE(ROW(sets)->wire);
}

static const struct write_vector outputs[] = {
	{ "ID 1", be_numbered, "01 02", "W 25 00 04 00 01 02\n" },
	{ "ID 0x20", be_numbered, "20 02", "W 25 00 04 00 20 02\n" },
	{ "unnumbered", be_unnumbered, "00 02", "W 25 00 03 00 02\n" },
};

TABLE(outputs);

static void output_is_one_write_to_its_register(struct kunit *test)
{
	u8 buf[4];
	int size = unhex(buf, ROW(outputs)->report);

	ROW(outputs)->be();
	start();
	KUNIT_EXPECT_EQ(test, hid_hw_output_report(hid_device(), buf, size), size);
	EXPECT_WIRE(ROW(outputs)->wire);
}

static struct kunit_case golden[] = {
	KUNIT_CASE(start_up_is_these_transfers_and_no_others),
	KUNIT_CASE(sleep_and_waking_are_one_command_each),
	KUNIT_CASE(unbinding_sends_sleep_and_binding_starts_anew),
	TABLE_CASE(input_is_one_read_with_no_register, inputs),
	TABLE_CASE(get_report_is_a_write_and_a_read, gets),
	TABLE_CASE(set_report_is_one_write, sets),
	TABLE_CASE(output_is_one_write_to_its_register, outputs),
	{}
};

RIG_SUITE("golden", golden);
