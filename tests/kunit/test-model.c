// SPDX-License-Identifier: GPL-2.0
/*
 * The model is strict. Every other suite leans on that: a violation fails it.
 */

#include "rig.h"

static const struct {
	const char *name, *written;
	u16 read;
	bool asleep;
} forbidden[] = {
	/* Allowed by the protocol, but sent by no host that devices were tested with */
	{ "GET_IDLE", "22 00 01 04 23 00", 4 },
	{ "SET_IDLE", "22 00 01 05 23 00 04 00 f4 01" },
	{ "GET_PROTOCOL", "22 00 00 06 23 00", 4 },
	{ "SET_PROTOCOL", "22 00 00 07 23 00 04 00 00 00" },

	{ "opcode 0", "22 00 00 00" },
	{ "opcode 9", "22 00 00 09" },
	{ "reserved bits in the opcode", "22 00 00 11" },
	{ "reserved bits in the report type", "22 00 78 02 23 00", 5 },
	{ "RESET with an argument", "22 00 01 01" },
	{ "power state 2", "22 00 02 08" },
	{ "a byte after SET_POWER", "22 00 00 08 00" },
	{ "a read after RESET", "22 00 00 01", 2 },
	{ "half a command", "22 00 00" },
	{ "half a register", "22" },
	{ "an unknown register", "99 00", 2 },
	{ "the input register by number", "24 00", 11 },
	{ "part of the HID descriptor", "20 00", 4 },
	{ "too much of the report descriptor", "21 00", 53 },
	{ "input past wMaxInputLength", "", 12 },
	{ "GET of an output report", "22 00 21 02 23 00", 4 },
	{ "GET with no read", "22 00 38 02 23 00" },
	{ "GET with no data register", "22 00 38 02", 5 },
	{ "ID 15 with no third byte", "22 00 3f 02", 4 },
	{ "ID 14 in a third byte", "22 00 3f 02 0e 23 00", 4 },
	{ "SET of an input report", "22 00 11 03 23 00 04 00 01 02" },
	{ "SET whose length omits itself", "22 00 34 03 23 00 02 00 04 03" },
	{ "SET whose frame has another ID", "22 00 34 03 23 00 04 00 05 03" },
	{ "output past its length", "25 00 03 00 01 02" },
	{ "RESET while asleep", "22 00 00 01", 0, true },
	{ "output while asleep", "25 00 04 00 01 02", 0, true },
};

TABLE(forbidden);

static int send(const char *written, u16 read)
{
	u8 out[16], in[64];
	struct i2c_msg msgs[] = {
		{ .addr = 0x2c, .buf = out, .len = unhex(out, written) },
		{ .addr = 0x2c, .buf = in, .len = read, .flags = I2C_M_RD },
	};

	return i2c_transfer(&rig.adapter, &msgs[!*written], !!*written + !!read);
}

static void model_rejects(struct kunit *test)
{
	be_numbered();
	KUNIT_ASSERT_EQ(test, send(ROW(forbidden)->asleep ? "22 00 01 08" : "22 00 00 08", 0), 1);
	KUNIT_EXPECT_EQ(test, send(ROW(forbidden)->written, ROW(forbidden)->read), -EREMOTEIO);
	KUNIT_EXPECT_EQ(test, xchg(&rig.sim.count.violations, 0), 1);
}

static void model_counts_a_read_that_it_did_not_ask_for(struct kunit *test)
{
	model("queue 01000000");
	send("", 12);
	KUNIT_EXPECT_EQ(test, rig.sim.count.unasked_reads, 0);
	send("", 12);
	KUNIT_EXPECT_EQ(test, rig.sim.count.unasked_reads, 1);
}

static void model_forgets_its_mode_at_reset(struct kunit *test)
{
	send("22 00 33 03 23 00 04 00 03 03", 0);
	KUNIT_EXPECT_EQ(test, sim_touchpad_mode(&rig.sim), 3);
	send("22 00 00 01", 0);
	KUNIT_EXPECT_EQ(test, sim_touchpad_mode(&rig.sim), 0);
}

static struct kunit_case strictness[] = {
	TABLE_CASE(model_rejects, forbidden),
	KUNIT_CASE(model_counts_a_read_that_it_did_not_ask_for),
	KUNIT_CASE(model_forgets_its_mode_at_reset),
	{}
};

RIG_SUITE("model", strictness);
