// SPDX-License-Identifier: GPL-2.0
/*
 * The verdicts of protocol.c on descriptors and input frames.
 */

#include "rig.h"

/* In a block of just that size, so that KASAN sees a read past its end. */
static u8 *bytes_of(struct kunit *test, const char *text, size_t *size)
{
	u8 *bytes = kunit_kmalloc(test, (strlen(text) + 1) / 3, GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, bytes);
	*size = unhex(bytes, text);
	return bytes;
}

struct verdict {
	const char *name, *bytes;
	bool valid;
};

#define MIDDLE " 34 00 21 00 24 00 0b 00 25 00 05 00 22 00 23 00 34 12 78 56 02 01"
#define ZEROS " 00 00 00 00 00 00 00 00 00 00 00 00 00"

static const struct verdict hid_descriptors[] = {
	{ "the example", "1e 00 00 01" MIDDLE " 00 00 00 00", true },
	{ "reserved bytes set", "1e 00 00 01" MIDDLE " ff ff ff ff", true },
	{ "every register 0", "1e 00 00 01" ZEROS ZEROS, true },
	{ "length 31", "1f 00 00 01" MIDDLE " 00 00 00 00", false },
	{ "length 0x11e", "1e 01 00 01" MIDDLE " 00 00 00 00", false },
	{ "version 1.01", "1e 00 01 01" MIDDLE " 00 00 00 00", false },
	{ "a byte short", "1e 00 00 01" MIDDLE " 00 00 00", false },
	{ "a byte over", "1e 00 00 01" MIDDLE " 00 00 00 00 00", false },
	{ "nothing", "", false },
};

TABLE(hid_descriptors);

static void hid_descriptor_is_judged_by_length_and_version(struct kunit *test)
{
	size_t size;
	u8 *bytes = bytes_of(test, ROW(hid_descriptors)->bytes, &size);

	KUNIT_EXPECT_EQ(test, hidi2c_descriptor_valid(bytes, size), ROW(hid_descriptors)->valid);
}

static const struct verdict report_descriptors[] = {
	{ "one collection", "a1 01 c0", true },
	{ "nested and in a row", "a1 01 a1 02 c0 c0 a1 01 c0", true },
	{ "data that looks like items", "a1 01 27 c0 c0 fe a1 26 c0 c0 c0", true },
	{ "local and global items with a collection's tag", "a1 01 a4 c8 c0", true },
	{ "zeros after the end", "a1 01 c0 00 00", true },
	{ "nothing", "", false },
	{ "zeros", "00 00 00 00", false },
	{ "ones", "ff ff ff ff ff", false },
	{ "no collection", "05 01 09 02", false },
	{ "cut short and padded", "a1 01 a1 02 c0 00 00", false },
	{ "cut inside an item", "a1 01 c0 26 ff", false },
	{ "closed before it opens", "c0 a1 01", false },
	{ "a long item", "a1 01 fe 00 00 c0", false },
};

TABLE(report_descriptors);

static void report_descriptor_is_whole_items_in_closed_collections(struct kunit *test)
{
	size_t size;
	u8 *bytes = bytes_of(test, ROW(report_descriptors)->bytes, &size);

	KUNIT_EXPECT_EQ(test, hidi2c_report_desc_valid(bytes, size),
			ROW(report_descriptors)->valid);
}

static void report_descriptor_has_at_most_4096_bytes(struct kunit *test)
{
	static const u8 bytes[4097] = { 0xa1, 0x01, 0xc0 };

	KUNIT_EXPECT_TRUE(test, hidi2c_report_desc_valid(bytes, 4096));
	KUNIT_EXPECT_FALSE(test, hidi2c_report_desc_valid(bytes, 4097));
}

static const struct {
	const char *name, *bytes;
	enum hidi2c_frame frame, clamped;
	size_t length;
} frames[] = {
	{ "length 0", "00 00 01 02", HIDI2C_FRAME_ZERO, HIDI2C_FRAME_ZERO },
	{ "length 0xffff", "ff ff 01 02", HIDI2C_FRAME_ONES, HIDI2C_FRAME_REPORT, 4 },
	{ "length 1", "01 00 01 02", HIDI2C_FRAME_BAD, HIDI2C_FRAME_REPORT, 4 },
	{ "length 2", "02 00 01 02", HIDI2C_FRAME_BARE, HIDI2C_FRAME_BARE },
	{ "length 3", "03 00 01 02", HIDI2C_FRAME_REPORT, HIDI2C_FRAME_REPORT, 3 },
	{ "all that was read", "04 00 01 02", HIDI2C_FRAME_REPORT, HIDI2C_FRAME_REPORT, 4 },
	{ "one more than was read", "05 00 01 02", HIDI2C_FRAME_BAD, HIDI2C_FRAME_REPORT, 4 },
	{ "length 0xa5a5", "a5 a5 01 02", HIDI2C_FRAME_BAD, HIDI2C_FRAME_REPORT, 4 },
	{ "length 4 in a read of 2", "04 00", HIDI2C_FRAME_BAD, HIDI2C_FRAME_BARE },
};

TABLE(frames);

static void input_frame_is_classified_by_its_length(struct kunit *test)
{
	size_t size, length;
	u8 *bytes = bytes_of(test, ROW(frames)->bytes, &size);

	KUNIT_EXPECT_EQ(test, hidi2c_decode_input(bytes, size, false, &length), ROW(frames)->frame);
	KUNIT_EXPECT_EQ(test, hidi2c_decode_input(bytes, size, true, &length),
			ROW(frames)->clamped);
	if (ROW(frames)->length)
		KUNIT_EXPECT_EQ(test, length, ROW(frames)->length);
}

static struct kunit_case protocol[] = {
	TABLE_CASE(hid_descriptor_is_judged_by_length_and_version, hid_descriptors),
	TABLE_CASE(report_descriptor_is_whole_items_in_closed_collections, report_descriptors),
	KUNIT_CASE(report_descriptor_has_at_most_4096_bytes),
	TABLE_CASE(input_frame_is_classified_by_its_length, frames),
	{}
};

PURE_SUITE("protocol", protocol);
