// SPDX-License-Identifier: GPL-2.0
/*
 * Commands and frames to bytes, and back. No state, no policy, no I/O.
 */

#include <linux/bitfield.h>
#include <linux/errno.h>
#include <linux/string.h>

#include "compat.h"
#include "wire/protocol.h"

#define COMMAND_ID		GENMASK(3, 0)
#define COMMAND_TYPE		GENMASK(5, 4)
#define COMMAND_OPCODE		GENMASK(11, 8)
#define OPCODE_GET_REPORT	2
#define OPCODE_SET_REPORT	3
/* This ID and all above it follow the command in a byte of their own. */
#define LONG_ID			15

/* The first byte of a report descriptor's item */
#define ITEM_SIZE		GENMASK(1, 0)
#define ITEM_TYPE		GENMASK(3, 2)
#define ITEM_TAG		GENMASK(7, 4)

static u8 *put_word(u8 *out, u16 word)
{
	put_unaligned_le16(word, out);
	return out + sizeof(word);
}

static u8 *put_frame(u8 *out, const struct hidi2c_report *report)
{
	out = put_word(out, hidi2c_frame_size(report));
	if (report->id)
		*out++ = report->id;
	memcpy(out, report->payload, report->size);
	return out + report->size;
}

static u8 *put_request(u8 *out, const struct hidi2c_descriptor *desc, u8 opcode,
		       const struct hidi2c_report *report)
{
	out = put_word(out, le16_to_cpu(desc->command_register));
	/* The wire counts report types from 1, the HID core from 0. */
	out = put_word(out, FIELD_PREP(COMMAND_OPCODE, opcode) |
			    FIELD_PREP(COMMAND_TYPE, report->type + 1) |
			    FIELD_PREP(COMMAND_ID, min_t(u8, report->id, LONG_ID)));
	if (report->id >= LONG_ID)
		*out++ = report->id;
	return put_word(out, le16_to_cpu(desc->data_register));
}

size_t hidi2c_frame_size(const struct hidi2c_report *report)
{
	return HIDI2C_LENGTH_SIZE + !!report->id + report->size;
}

size_t hidi2c_encode_command(u8 *out, const struct hidi2c_descriptor *desc,
			     enum hidi2c_command command)
{
	return put_word(put_word(out, le16_to_cpu(desc->command_register)), command) - out;
}

size_t hidi2c_encode_get(u8 *out, const struct hidi2c_descriptor *desc,
			 const struct hidi2c_report *report)
{
	return put_request(out, desc, OPCODE_GET_REPORT, report) - out;
}

size_t hidi2c_encode_set(u8 *out, const struct hidi2c_descriptor *desc,
			 const struct hidi2c_report *report)
{
	return put_frame(put_request(out, desc, OPCODE_SET_REPORT, report), report) - out;
}

size_t hidi2c_encode_output(u8 *out, const struct hidi2c_descriptor *desc,
			    const struct hidi2c_report *report)
{
	return put_frame(put_word(out, le16_to_cpu(desc->output_register)), report) - out;
}

/**
 * hidi2c_decode_reply() - take the payload out of a reply to GET_REPORT
 * @in: the hidi2c_frame_size(@report) bytes that were read
 * @report: what was asked for; its size shrinks to that of the payload
 *
 * Return: 0, -ENODATA if the device has no such report, or -EINVAL if it
 * answered with another.
 */
int hidi2c_decode_reply(const u8 *in, struct hidi2c_report *report)
{
	size_t length = min_t(size_t, get_unaligned_le16(in), hidi2c_frame_size(report));
	size_t header = hidi2c_frame_size(report) - report->size;

	if (length <= HIDI2C_LENGTH_SIZE)
		return -ENODATA;
	if (report->id && in[HIDI2C_LENGTH_SIZE] != report->id)
		return -EINVAL;

	report->size = length - header;
	memcpy(report->payload, in + header, report->size);
	return 0;
}

/**
 * hidi2c_decode_input() - classify a read of the input register
 * @in: the bytes that were read
 * @size: their number, at least HIDI2C_LENGTH_SIZE
 * @clamp: take an impossible length, 0xFFFF too, to mean all that was read
 * @length: for a report, set to the length of its frame, at most @size
 *
 * Return: the kind of frame.
 */
enum hidi2c_frame hidi2c_decode_input(const u8 *in, size_t size, bool clamp, size_t *length)
{
	*length = get_unaligned_le16(in);
	if (!*length)
		return HIDI2C_FRAME_ZERO;
	if (*length < HIDI2C_LENGTH_SIZE || *length > size) {
		if (!clamp)
			return *length == U16_MAX ? HIDI2C_FRAME_ONES : HIDI2C_FRAME_BAD;
		*length = size;
	}
	return *length == HIDI2C_LENGTH_SIZE ? HIDI2C_FRAME_BARE : HIDI2C_FRAME_REPORT;
}

/* Working devices break every other rule of the HID descriptor. */
bool hidi2c_descriptor_valid(const void *data, size_t size)
{
	const struct hidi2c_descriptor *desc = data;

	return size == sizeof(*desc) && le16_to_cpu(desc->length) == sizeof(*desc) &&
	       le16_to_cpu(desc->bcd_version) == HIDI2C_VERSION;
}

/* Whole short items, with at least one collection and all of them closed. */
bool hidi2c_report_desc_valid(const void *data, size_t size)
{
	static const u8 item_size[] = { 1, 2, 3, 5 };
	unsigned int opened = 0, closed = 0;
	const u8 *bytes = data;
	size_t at;

	for (at = 0; at < size; at += item_size[FIELD_GET(ITEM_SIZE, bytes[at])]) {
		u8 tag = FIELD_GET(ITEM_TAG, bytes[at]);

		if (tag == HID_ITEM_TAG_LONG)
			return false;
		if (FIELD_GET(ITEM_TYPE, bytes[at]) != HID_ITEM_TYPE_MAIN)
			continue;
		if (tag == HID_MAIN_ITEM_TAG_BEGIN_COLLECTION)
			opened++;
		if (tag == HID_MAIN_ITEM_TAG_END_COLLECTION && ++closed > opened)
			return false;
	}
	return at == size && size <= HID_MAX_DESCRIPTOR_SIZE && opened && opened == closed;
}
