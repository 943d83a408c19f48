// SPDX-License-Identifier: GPL-2.0
/*
 * Transfers, and the ladder's lowest rung: repeating one. An adapter may use
 * DMA on any message, so every buffer here is a kmalloc() block of its own.
 */

#include <linux/delay.h>
#include <linux/slab.h>

#include "i2c-hid.h"

#define ATTEMPTS	3
/* Weida and STM chips sleep so deeply that the first transfer only wakes them. */
#define REPEAT_US	500

/* A write, a read, or both with a repeated start. */
int hidi2c_transfer(struct hidi2c *ih, u8 *out, size_t out_size, u8 *in, size_t in_size,
		    bool repeat)
{
	u16 flags = (ih->client->flags & I2C_M_TEN) | I2C_M_DMA_SAFE;
	struct i2c_msg msgs[] = {
		{ .addr = ih->client->addr, .flags = flags, .buf = out, .len = out_size },
		{ .addr = ih->client->addr, .flags = flags | I2C_M_RD, .buf = in, .len = in_size },
	};
	int attempts = repeat && !hidi2c_quirk(ih, HIDI2C_QUIRK_SINGLE_TRY) ? ATTEMPTS : 1;
	int count = !!out + !!in;

	for (;;) {
		int ret = i2c_transfer(ih->client->adapter, &msgs[!out], count);

		if (ret == count)
			return 0;
		hidi2c_count(ih, HIDI2C_COUNT_BUS_ERRORS);
		if (!--attempts || ret == -ETIMEDOUT)
			return ret < 0 ? ret : -EIO;
		fsleep(REPEAT_US);
	}
}

int hidi2c_command(struct hidi2c *ih, enum hidi2c_command command)
{
	u8 *out __free(kfree) = kmalloc(HIDI2C_MAX_HEADER, GFP_KERNEL);

	if (!out)
		return -ENOMEM;
	return hidi2c_transfer(ih, out, hidi2c_encode_command(out, &ih->desc, command),
			       NULL, 0, true);
}

int hidi2c_read_register(struct hidi2c *ih, u16 reg, u8 *in, size_t size)
{
	__le16 *out __free(kfree) = kmalloc(sizeof(*out), GFP_KERNEL);

	if (!out)
		return -ENOMEM;
	*out = cpu_to_le16(reg);
	return hidi2c_transfer(ih, (u8 *)out, sizeof(*out), in, size, true);
}
