/* SPDX-License-Identifier: GPL-2.0 */
#ifndef HIDI2C_PROTOCOL_H
#define HIDI2C_PROTOCOL_H

#include <linux/build_bug.h>
#include <linux/hid.h>
#include <linux/types.h>

#define HIDI2C_VERSION		0x0100
/* A frame is its own length, the report ID if there is one, and the payload. */
#define HIDI2C_LENGTH_SIZE	2
/* Command register, command, long report ID, data register, length, report ID */
#define HIDI2C_MAX_HEADER	10

struct hidi2c_descriptor {
	__le16 length;
	__le16 bcd_version;
	__le16 report_desc_length;
	__le16 report_desc_register;
	__le16 input_register;
	__le16 max_input_length;
	__le16 output_register;
	__le16 max_output_length;
	__le16 command_register;
	__le16 data_register;
	__le16 vendor;
	__le16 product;
	__le16 firmware_version;
	u8 reserved[4];
};

static_assert(sizeof(struct hidi2c_descriptor) == 30);

/* Two copies are the same if this much is. The rest varies in working devices. */
#define HIDI2C_DESC_MEANING	offsetof(struct hidi2c_descriptor, reserved)

/* The commands that carry no report, as they stand on the wire. */
enum hidi2c_command {
	HIDI2C_CMD_RESET	= 0x0100,
	HIDI2C_CMD_POWER_ON	= 0x0800,
	HIDI2C_CMD_SLEEP	= 0x0801,
};

/* A report on its way to or from the device. ID 0 means unnumbered. */
struct hidi2c_report {
	enum hid_report_type type;
	u8 id;
	u8 *payload;
	size_t size;
};

/* What a read of the input register brought. */
enum hidi2c_frame {
	HIDI2C_FRAME_REPORT,
	HIDI2C_FRAME_ZERO,	/* the reset sentinel, or nothing was queued */
	HIDI2C_FRAME_ONES,	/* nothing was queued */
	HIDI2C_FRAME_BARE,	/* a length and no report */
	HIDI2C_FRAME_BAD,	/* an impossible length */
};

/* The encoders need HIDI2C_MAX_HEADER bytes plus the payload, and return the size. */
size_t hidi2c_encode_command(u8 *out, const struct hidi2c_descriptor *desc,
			     enum hidi2c_command command);
size_t hidi2c_encode_get(u8 *out, const struct hidi2c_descriptor *desc,
			 const struct hidi2c_report *report);
size_t hidi2c_encode_set(u8 *out, const struct hidi2c_descriptor *desc,
			 const struct hidi2c_report *report);
size_t hidi2c_encode_output(u8 *out, const struct hidi2c_descriptor *desc,
			    const struct hidi2c_report *report);

size_t hidi2c_frame_size(const struct hidi2c_report *report);
int hidi2c_decode_reply(const u8 *in, struct hidi2c_report *report);
enum hidi2c_frame hidi2c_decode_input(const u8 *in, size_t size, bool clamp, size_t *length);

bool hidi2c_descriptor_valid(const void *data, size_t size);
bool hidi2c_report_desc_valid(const void *data, size_t size);

#endif
