// SPDX-License-Identifier: GPL-2.0
/*
 * Transfers, and repeating one that failed. An adapter may use DMA on any
 * message, so every buffer here is a kmalloc() block of its own.
 */

#include <linux/cleanup.h>
#include <linux/delay.h>
#include <linux/slab.h>

#include "wire/wire.h"

#define ATTEMPTS		3
#define INSISTENT_ATTEMPTS	12	/* 04F3:3140 may acknowledge one in four */
/* Weida and STM chips sleep so deeply that the first transfer only wakes them. */
#define REPEAT_US		500

void hidi2c_wire_init(struct hidi2c_wire *wire, struct hidi2c_owner *owner,
		      const struct hidi2c_quirks *quirks)
{
	wire->client = to_i2c_client(owner->dev);
	wire->owner = owner;
	wire->quirks = quirks;
}

/* A write, a read, or both with a repeated start. */
static int transfer(struct hidi2c_wire *wire, u8 *out, size_t out_size, u8 *in, size_t in_size,
		    bool repeat)
{
	struct i2c_client *client = wire->client;
	u16 flags = (client->flags & I2C_M_TEN) | I2C_M_DMA_SAFE;
	struct i2c_msg msgs[] = {
		{ .addr = client->addr, .flags = flags, .buf = out, .len = out_size },
		{ .addr = client->addr, .flags = flags | I2C_M_RD, .buf = in, .len = in_size },
	};
	int count = !!out + !!in;
	int attempts = 1;

	if (repeat && !hidi2c_quirk(wire->quirks, HIDI2C_QUIRK_SINGLE_TRY))
		attempts = READ_ONCE(wire->insists) ? INSISTENT_ATTEMPTS : ATTEMPTS;

	for (;;) {
		int ret = i2c_transfer(client->adapter, &msgs[!out], count);

		if (ret == count)
			return 0;
		hidi2c_count(wire->owner, HIDI2C_COUNT_BUS_ERRORS);
		if (!--attempts || ret == -ETIMEDOUT)
			return ret < 0 ? ret : -EIO;
		fsleep(REPEAT_US);
	}
}

int hidi2c_command(struct hidi2c_wire *wire, enum hidi2c_command command)
{
	u8 *out __free(kfree) = kmalloc(HIDI2C_MAX_HEADER, GFP_KERNEL);
	int err;

	if (!out)
		return -ENOMEM;
	err = transfer(wire, out, hidi2c_encode_command(out, &wire->desc, command), NULL, 0, true);
	if (!err && command == HIDI2C_CMD_POWER_ON)
		WRITE_ONCE(wire->on_at, ktime_get());
	return err;
}

int hidi2c_read_register(struct hidi2c_wire *wire, u16 reg, u8 *in, size_t size)
{
	__le16 *out __free(kfree) = kmalloc(sizeof(*out), GFP_KERNEL);

	if (!out)
		return -ENOMEM;
	*out = cpu_to_le16(reg);
	return transfer(wire, (u8 *)out, sizeof(*out), in, size, true);
}

int hidi2c_read_input(struct hidi2c_wire *wire, u8 *in, size_t size, bool repeat)
{
	return transfer(wire, NULL, 0, in, size, repeat);
}

/* Return: as hidi2c_decode_reply(), or the transfer's error. */
int hidi2c_get_report(struct hidi2c_wire *wire, struct hidi2c_report *report, bool repeat)
{
	u8 *out __free(kfree) = kmalloc(HIDI2C_MAX_HEADER, GFP_KERNEL);
	u8 *in __free(kfree) = kzalloc(hidi2c_frame_size(report), GFP_KERNEL);

	if (!out || !in)
		return -ENOMEM;
	return transfer(wire, out, hidi2c_encode_get(out, &wire->desc, report),
			in, hidi2c_frame_size(report), repeat) ?: hidi2c_decode_reply(in, report);
}

int hidi2c_set_report(struct hidi2c_wire *wire, const struct hidi2c_report *report, bool repeat)
{
	u8 *out __free(kfree) = kmalloc(HIDI2C_MAX_HEADER + report->size, GFP_KERNEL);

	if (!out)
		return -ENOMEM;
	return transfer(wire, out, hidi2c_encode_set(out, &wire->desc, report), NULL, 0, repeat);
}

int hidi2c_send_output(struct hidi2c_wire *wire, const struct hidi2c_report *report)
{
	u8 *out __free(kfree) = kmalloc(HIDI2C_MAX_HEADER + report->size, GFP_KERNEL);

	if (!out)
		return -ENOMEM;
	return transfer(wire, out, hidi2c_encode_output(out, &wire->desc, report), NULL, 0, false);
}
