// SPDX-License-Identifier: GPL-2.0
/*
 * Mode reports: recorded, confirmed and replayed, as no other write ever is.
 */

#include "rig.h"

#define MODE_IS(value)		"W 22 00 33 03 23 00 04 00 03 " value "\n"
#define SWITCHES_ARE(value)	"W 22 00 34 03 23 00 04 00 04 " value "\n"
#define ON			"W 22 00 00 08\n"

static int set(u8 id, u8 value)
{
	u8 buf[] = { id, value };

	return hid_hw_raw_request(hid_device(), id, buf, sizeof(buf), HID_FEATURE_REPORT,
				  HID_REQ_SET_REPORT);
}

static void modes_go_at_once_and_are_confirmed_before_any_other_write(struct kunit *test)
{
	start();
	suspend();
	wire();
	resume();
	msleep(20);
	EXPECT_WIRE(ON MODE_IS("03") SWITCHES_ARE("03"));
	KUNIT_EXPECT_EQ(test, set(SIM_ID_CAPS, 5), 2);
	msleep(SETTLE_MS);
	EXPECT_WIRE(MODE_IS("03") SWITCHES_ARE("03") "W 22 00 35 03 23 00 04 00 05 05\n");
}

static void mode_that_is_asked_for_in_a_recovery_succeeds_and_arrives(struct kunit *test)
{
	start();
	model("bus_down 500");
	store("restart", "1");
	EXPECT_STATE("recovering");
	KUNIT_EXPECT_EQ(test, set(SIM_ID_SWITCHES, 2), 2);
	KUNIT_EXPECT_EQ(test, set(SIM_ID_CAPS, 5), -ESHUTDOWN);
	msleep(1000);
	KUNIT_ASSERT_NOT_NULL(test, rig.sim.value[SIM_FEATURE][SIM_ID_SWITCHES]);
	KUNIT_EXPECT_EQ(test, rig.sim.value[SIM_FEATURE][SIM_ID_SWITCHES]->data[1], 2);
}

static void mouse_mode_that_was_asked_for_outlives_a_restart(struct kunit *test)
{
	start();
	set(SIM_ID_MODE, 0);
	store("restart", "1");
	KUNIT_EXPECT_EQ(test, swipe(30), 0);
	KUNIT_EXPECT_EQ(test, counter("recoveries_mouse_mode"), 0);
}

static void mode_that_is_always_refused_starts_no_loop(struct kunit *test)
{
	start();
	model("refuse_writes 1000");
	KUNIT_EXPECT_EQ(test, set(SIM_ID_SWITCHES, 3), -EREMOTEIO);
	msleep(60000);
	KUNIT_EXPECT_EQ(test, rig.sim.set.refuse_writes, 1000 - 5 * 3);
	KUNIT_EXPECT_EQ(test, rig.sim.count.resets, 1);
}

static void mode_that_met_a_dead_bus_arrives_when_that_is_back(struct kunit *test)
{
	start();
	set(SIM_ID_SWITCHES, 0);
	model("bus_down 3000");
	KUNIT_EXPECT_EQ(test, set(SIM_ID_SWITCHES, 3), -EREMOTEIO);
	msleep(3200);
	EXPECT_WORKS();
}

static void late_answer_to_reset_is_followed_by_one_replay(struct kunit *test)
{
	set_parameter("TEST0001:silent-reset");
	model("reset_us 700000");
	start();
	msleep(1000);
	KUNIT_EXPECT_EQ(test, sim_touchpad_mode(&rig.sim), 3);

	model("self_reset");
	msleep(1000);
	KUNIT_EXPECT_EQ(test, sim_touchpad_mode(&rig.sim), 0);
	KUNIT_EXPECT_EQ(test, counter("recoveries_self_reset"), 1);
}

static void restart_lights_the_leds_again(struct kunit *test)
{
	be_keyboard();
	start();
	input_event(heard.leds, EV_LED, LED_CAPSL, 1);
	msleep(SETTLE_MS);
	wire();
	store("restart", "1");
	msleep(SETTLE_MS);
	KUNIT_EXPECT_NOT_NULL(test, strstr(wire(), "W 25 00 03 00 02\n"));
	KUNIT_EXPECT_EQ(test, heard.nodes, 1);
}

static struct kunit_case modes[] = {
	KUNIT_CASE(modes_go_at_once_and_are_confirmed_before_any_other_write),
	KUNIT_CASE(mode_that_is_asked_for_in_a_recovery_succeeds_and_arrives),
	KUNIT_CASE(mouse_mode_that_was_asked_for_outlives_a_restart),
	KUNIT_CASE(mode_that_is_always_refused_starts_no_loop),
	KUNIT_CASE(mode_that_met_a_dead_bus_arrives_when_that_is_back),
	KUNIT_CASE(late_answer_to_reset_is_followed_by_one_replay),
	KUNIT_CASE(restart_lights_the_leds_again),
	{}
};

RIG_SUITE("modes", modes);
