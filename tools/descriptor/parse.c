// SPDX-License-Identifier: GPL-2.0
/*
 * The two descriptors. Whatever passes here, the driver accepts; and since the
 * driver leaves the meaning of items to the HID core, the core's limits are
 * checked as well.
 */

#include <stdlib.h>

#include "descriptor.h"

#define ITEM_SIZE_MASK		0x03
#define ITEM_TYPE_MASK		0x0c
#define LONG_ITEM		0xf0	/* and all above it */
#define PAGE_SHIFT		16

/* The HID core's limits */
#define MAX_REPORT_SIZE		256
#define MAX_REPORT_COUNT	12288
#define MAX_PUSHED		4

enum item {
	USAGE_PAGE = 0x04, USAGE = 0x08, REPORT_SIZE = 0x74, INPUT = 0x80, REPORT_ID = 0x84,
	OUTPUT = 0x90, REPORT_COUNT = 0x94, COLLECTION = 0xa0, PUSH = 0xa4, POP = 0xb4,
	END_COLLECTION = 0xc0,
};

struct globals {
	uint32_t page, id, size, count;
};

struct parser {
	struct layout *layout;
	struct globals now, pushed[MAX_PUSHED];
	unsigned int pushes, depth;
	uint32_t usage;
	long long input_bits[MAX_REPORT_ID + 1], output_bits[MAX_REPORT_ID + 1];
};

unsigned int hid_word(struct bytes desc, enum hid_word word)
{
	return desc.data[2 * word] | desc.data[2 * word + 1] << 8;
}

const char *hid_word_name(enum hid_word word)
{
	static const char * const names[RESERVED_LOW] = {
		"wHIDDescLength", "bcdVersion", "wReportDescLength", "wReportDescRegister",
		"wInputRegister", "wMaxInputLength", "wOutputRegister", "wMaxOutputLength",
		"wCommandRegister", "wDataRegister", "wVendorID", "wProductID", "wVersionID",
	};

	return names[word];
}

/* As an item of a report descriptor, this first byte would be a reserved one. */
bool is_hid_descriptor(struct bytes desc)
{
	return desc.size && desc.data[0] == HID_DESC_SIZE;
}

const char *hid_descriptor_problem(struct bytes desc)
{
	if (desc.size != HID_DESC_SIZE)
		return format("it has %zu bytes, not %d", desc.size, HID_DESC_SIZE);
	if (hid_word(desc, DESC_LENGTH) != HID_DESC_SIZE)
		return format("wHIDDescLength is %u, not 30", hid_word(desc, DESC_LENGTH));
	if (hid_word(desc, DESC_VERSION) != HID_DESC_VERSION)
		return format("bcdVersion is 0x%04x, not 0x0100", hid_word(desc, DESC_VERSION));
	return NULL;
}

static void add_field(const struct globals *now, long long *bits, long long *longest)
{
	long long size;

	bits[now->id] += now->size * now->count;
	size = (bits[now->id] + 7) / 8 + !!now->id;
	if (size > *longest)
		*longest = size;
}

/* Return: what is wrong with the item, or NULL. */
static const char *take_item(struct parser *p, enum item tag, uint32_t value, size_t size)
{
	switch (tag) {
	case USAGE_PAGE:
		p->now.page = value;
		break;
	case USAGE:
		if (size != sizeof(value))
			value |= p->now.page << PAGE_SHIFT;
		p->usage = p->usage ?: value;
		break;
	case REPORT_ID:
		p->now.id = value;
		p->layout->numbered = true;
		return value && value <= MAX_REPORT_ID ? NULL : "a Report ID that is not 1 to 255";
	case REPORT_SIZE:
		p->now.size = value;
		return value <= MAX_REPORT_SIZE ? NULL : "a Report Size above 256";
	case REPORT_COUNT:
		p->now.count = value;
		return value <= MAX_REPORT_COUNT ? NULL : "a Report Count above 12288";
	case PUSH:
		if (p->pushes == MAX_PUSHED)
			return "a fifth Push";
		p->pushed[p->pushes++] = p->now;
		break;
	case POP:
		if (!p->pushes)
			return "a Pop without a Push";
		p->now = p->pushed[--p->pushes];
		break;
	case INPUT:
		add_field(&p->now, p->input_bits, &p->layout->longest_input);
		if (p->depth)
			p->layout->sender[p->now.id] = p->layout->usage[p->layout->collections - 1];
		break;
	case OUTPUT:
		add_field(&p->now, p->output_bits, &p->layout->longest_output);
		break;
	case COLLECTION:
		if (!p->depth++)
			p->layout->usage[p->layout->collections++] = p->usage;
		break;
	case END_COLLECTION:
		if (!p->depth--)
			return "an End Collection without a Collection";
		break;
	}
	/* A main item uses up the local ones. */
	if (!(tag & ITEM_TYPE_MASK))
		p->usage = 0;
	return NULL;
}

static const char *parse(struct parser *p, struct bytes desc)
{
	static const size_t data_size[] = { 0, 1, 2, 4 };

	if (!desc.size || desc.size > MAX_REPORT_DESC)
		return format("it has %zu bytes, not 1 to %d", desc.size, MAX_REPORT_DESC);

	for (size_t at = 0, size; at < desc.size; at += 1 + size) {
		uint8_t prefix = desc.data[at];
		const char *problem;
		uint32_t value = 0;

		size = data_size[prefix & ITEM_SIZE_MASK];
		if (prefix >= LONG_ITEM)
			return format("a long item at offset %zu", at);
		if (size >= desc.size - at)
			return format("the item at offset %zu is cut short", at);
		for (size_t i = size; i; i--)
			value = value << 8 | desc.data[at + i];
		problem = take_item(p, prefix & ~ITEM_SIZE_MASK, value, size);
		if (problem)
			return format("%s at offset %zu", problem, at);
	}
	if (p->depth)
		return "a Collection has no End Collection";
	return p->layout->collections ? NULL : "it has no Collection";
}

const struct layout *parse_report_descriptor(struct bytes desc)
{
	struct parser parser = { .layout = must(calloc(1, sizeof(*parser.layout))) };

	parser.layout->problem = parse(&parser, desc);
	return parser.layout;
}

bool has_collection(const struct layout *layout, uint32_t usage)
{
	for (size_t i = 0; i < layout->collections; i++)
		if (layout->usage[i] == usage)
			return true;
	return false;
}

/* Return: what is wrong with it, as the kind of descriptor that it begins like; or NULL. */
const char *descriptor_problem(struct bytes desc)
{
	return is_hid_descriptor(desc) ? hid_descriptor_problem(desc) :
					 parse_report_descriptor(desc)->problem;
}
