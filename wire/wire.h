/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Talking to one device. The I2C core keeps transfers apart, so there is no lock.
 */
#ifndef HIDI2C_WIRE_H
#define HIDI2C_WIRE_H

#include <linux/i2c.h>

#include "owner.h"
#include "quirks/quirks.h"
#include "wire/protocol.h"

/* For this long after power-on, some devices acknowledge a write and ignore it. */
#define HIDI2C_SETTLE_MS	60
/* Frames up to this size are carried whatever the report descriptor declares. */
#define HIDI2C_MIN_FRAME	64

struct hidi2c_wire {
	struct i2c_client *client;
	struct hidi2c_owner *owner;
	const struct hidi2c_quirks *quirks;
	struct hidi2c_descriptor desc;
	ktime_t on_at;		/* the last SET_POWER ON */
	bool insists;
};

void hidi2c_wire_init(struct hidi2c_wire *wire, struct hidi2c_owner *owner,
		      const struct hidi2c_quirks *quirks);

static inline const struct hidi2c_descriptor *hidi2c_wire_desc(const struct hidi2c_wire *wire)
{
	return &wire->desc;
}

/* Only with input off and the gate not open. */
static inline void hidi2c_wire_set_desc(struct hidi2c_wire *wire,
					const struct hidi2c_descriptor *desc)
{
	wire->desc = *desc;
}

/* Repeat far more often, for a device that is there and acknowledges only now and then. */
static inline void hidi2c_wire_insist(struct hidi2c_wire *wire, bool insists)
{
	WRITE_ONCE(wire->insists, insists);
}

/* The time that is @ms after the last power-on. */
static inline ktime_t hidi2c_after_on(const struct hidi2c_wire *wire, unsigned int ms)
{
	return ktime_add_ms(READ_ONCE(wire->on_at), ms);
}

static inline ktime_t hidi2c_settled_at(const struct hidi2c_wire *wire)
{
	return hidi2c_after_on(wire, HIDI2C_SETTLE_MS);
}

/* Every @in is a kmalloc() block of its own. With @repeat, a failure is tried again. */
int hidi2c_command(struct hidi2c_wire *wire, enum hidi2c_command command);
int hidi2c_read_register(struct hidi2c_wire *wire, u16 reg, u8 *in, size_t size);
int hidi2c_read_input(struct hidi2c_wire *wire, u8 *in, size_t size, bool repeat);
int hidi2c_get_report(struct hidi2c_wire *wire, struct hidi2c_report *report, bool repeat);
int hidi2c_set_report(struct hidi2c_wire *wire, const struct hidi2c_report *report, bool repeat);
int hidi2c_send_output(struct hidi2c_wire *wire, const struct hidi2c_report *report);

#endif
