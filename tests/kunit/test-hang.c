// SPDX-License-Identifier: GPL-2.0
/*
 * Reads that go on failing: when that earns a cut, and when it must not.
 */

#include "rig.h"

static void start_with_switch(void)
{
	rig.has_switch = true;
	model("log 0");
	start();
}

static void expect_left_alone(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, rig.sim.count.cuts, 0);
	KUNIT_EXPECT_EQ(test, rig.sim.count.resets, 1);
	KUNIT_EXPECT_EQ(test, rig.sim.count.power_ons, 2);
	EXPECT_STATE("running");
}

static const struct {
	const char *name;
	enum sim_hang hang;
	bool touching;
	unsigned int ms;
} hangs[] = {
	{ "in mid-touch, with its line idle", SIM_HUNG_REFUSING, true, 5000 },
	{ "in mid-touch, with its line asserted", SIM_HUNG_ASSERTING, true, 5000 },
	{ "at rest, with its line asserted", SIM_HUNG_ASSERTING, false, 30000 },
};

TABLE(hangs);

static void one_cut_mends_a_chip_that_hangs(struct kunit *test)
{
	unsigned int nodes;

	start_with_switch();
	nodes = heard.nodes;
	if (ROW(hangs)->touching)
		model("press 5");
	pass_ms(100);
	model("hung %d; min_cut_ms 100; power_up_ms 150; lift", ROW(hangs)->hang);
	pass_ms(ROW(hangs)->ms - 100);
	expect_left_alone(test);

	pass_ms(1000);
	EXPECT_WORKS();
	KUNIT_EXPECT_EQ(test, counter("cuts"), 1);
	KUNIT_EXPECT_EQ(test, counter("recoveries_hang"), 1);
	KUNIT_EXPECT_EQ(test, heard.nodes, nodes);
}

static void chip_that_no_cut_mends_gets_three(struct kunit *test)
{
	start_with_switch();
	suspend();
	model("absent 1");
	resume();
	pass_ms(120000);
	KUNIT_EXPECT_EQ(test, rig.sim.count.cuts, 3);
	KUNIT_EXPECT_FALSE(test, rig.sim.unpowered);

	model("absent 0");
	pass_ms(5000);
	EXPECT_WORKS();
}

static void part_that_has_not_answered_is_never_cut(struct kunit *test)
{
	rig.has_switch = true;
	model("log 0; bus_error 110; bus_down 20000");
	plug();
	pass_ms(10000);
	store("restart", "1");
	KUNIT_EXPECT_EQ(test, rig.sim.count.cuts, 0);
}

static void no_ladder_within_30_s_of_a_write_that_may_be_firmware(struct kunit *test)
{
	u8 buf[] = { SIM_ID_CAPS, 0x05 };

	start_with_switch();
	model("press 5");
	pass_ms(100);
	hid_hw_raw_request(hid_device(), buf[0], buf, 2, HID_FEATURE_REPORT, HID_REQ_SET_REPORT);
	model("hung %d; lift", SIM_HUNG_ASSERTING);
	pass_ms(29800);
	expect_left_alone(test);
	pass_ms(2000);
	EXPECT_WORKS();
}

static const struct {
	const char *name, *rules, *use;
} refusers[] = {
	{ "under a still finger", "", "silent_when_still 1; press 5" },
	{ "after a late interrupt", "", "slow_release 1; stroke 5" },
	{ "on a stuck line", "", "line 3" },
	{ "when polled", "TEST0001:poll", "silent_when_still 1; press 5" },
};

TABLE(refusers);

static void device_that_refuses_a_read_of_nothing_is_left_alone(struct kunit *test)
{
	set_parameter(ROW(refusers)->rules);
	start_with_switch();
	model("empty_read %d; %s", SIM_EMPTY_ERROR, ROW(refusers)->use);
	pass_ms(120000);
	expect_left_alone(test);
	KUNIT_EXPECT_STRNEQ(test, attribute("poll_reason"), "bus-errors");
	model("lift");
	pass_ms(SETTLE_MS);
	EXPECT_WORKS();
}

static void device_that_refuses_to_wake_and_still_reports_is_heard_and_not_cut(struct kunit *test)
{
	be_keyboard();
	start_with_switch();
	model("refuse_on_ms 60000");
	suspend();
	resume();
	for (int i = 0; i < 10; i++) {
		model("queue 0000040000000000; queue 0000000000000000");
		pass_ms(2000);
	}
	KUNIT_EXPECT_EQ(test, heard.presses, 10);
	KUNIT_EXPECT_EQ(test, rig.sim.count.cuts, 0);
	KUNIT_EXPECT_EQ(test, rig.sim.count.resets, 1);
}

static struct kunit_case hang[] = {
	TABLE_CASE(one_cut_mends_a_chip_that_hangs, hangs),
	KUNIT_CASE(chip_that_no_cut_mends_gets_three),
	KUNIT_CASE(part_that_has_not_answered_is_never_cut),
	KUNIT_CASE(no_ladder_within_30_s_of_a_write_that_may_be_firmware),
	TABLE_CASE(device_that_refuses_a_read_of_nothing_is_left_alone, refusers),
	KUNIT_CASE(device_that_refuses_to_wake_and_still_reports_is_heard_and_not_cut),
	{}
};

RIG_SUITE("hang", hang);
