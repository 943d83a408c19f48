// SPDX-License-Identifier: GPL-2.0
/*
 * Start-up that fails: for good, at each step; or once, at each transfer.
 */

#include "rig.h"

static const struct {
	const char *name, *fault, *step;
	int error;
	const char *logged;
} failures[] = {
	{ "nothing is fitted", "absent 1", "2", -EREMOTEIO,
	  "step 2 (HID descriptor) failed: no acknowledge" },
	{ "arbitration is lost", "bus_error 11; fail_count 9999", "2", -EAGAIN,
	  "step 2 (HID descriptor) failed: lost arbitration" },
	{ "HID descriptor of ones", "hid_damage 2; damage_count 9999", "2", -EBADMSG,
	  "step 2 (HID descriptor) failed: the descriptor is malformed" },
	{ "SET_POWER is refused", "fail_after 1; fail_count 9999", "3", -EREMOTEIO,
	  "step 3 (SET_POWER) failed: no acknowledge" },
	{ "RESET is refused", "fail_after 2; fail_count 9999", "4", -EREMOTEIO,
	  "step 4 (RESET) failed: no acknowledge" },
	{ "no sentinel", "no_sentinel 1", "4", -ETIME,
	  "step 4 (RESET) failed: no answer to RESET" },
	{ "report descriptor is refused", "fail_after 5; fail_count 9999", "5", -EREMOTEIO,
	  "step 5 (report descriptor) failed: no acknowledge" },
	{ "report descriptor of zeros", "report_damage 1; damage_count 9999", "5", -EBADMSG,
	  "step 5 (report descriptor) failed: the descriptor is malformed" },
};

TABLE(failures);

static void single_try_names_the_step_and_leaves_nothing(struct kunit *test)
{
	typeof(ROW(failures)) row = ROW(failures);
	int error;

	set_parameter("TEST0001:single-try");
	model("%s", row->fault);
	plug();
	msleep(6000);

	expect_nothing_left();
	KUNIT_EXPECT_STREQ(test, node_attribute("failed_step"), row->step);
	KUNIT_ASSERT_EQ(test, kstrtoint(node_attribute("error"), 10, &error), 0);
	KUNIT_EXPECT_EQ(test, error, row->error);
	KUNIT_EXPECT_EQ(test, spied.lines, 1);
	KUNIT_EXPECT_NOT_NULL_MSG(test, strstr(spied.line, row->logged), "%s", spied.line);
	KUNIT_EXPECT_LE(test, rig.sim.count.resets, 1);
}

static const struct {
	const char *name, *fault, *step, *reason;
} lasting[] = {
	{ "nothing is fitted", "absent 1", "2", "no acknowledge" },
	{ "HID descriptor of zeros", "hid_damage 1; damage_count 9999", "2",
	  "the descriptor is malformed" },
};

TABLE(lasting);

static void part_that_never_answers_is_let_go_and_can_bind_later(struct kunit *test)
{
	model("%s", ROW(lasting)->fault);
	plug();
	EXPECT_STATE("starting");
	msleep(LET_GO_MS);

	expect_nothing_left();
	KUNIT_EXPECT_STREQ(test, node_attribute("failed_step"), ROW(lasting)->step);
	KUNIT_EXPECT_STREQ(test, node_attribute("reason"), ROW(lasting)->reason);
	KUNIT_EXPECT_EQ(test, spied.lines, 1);
	KUNIT_EXPECT_EQ(test, rig.sim.count.violations, 0);

	model("defaults");
	KUNIT_ASSERT_EQ(test, device_attach(&rig.client->dev), 1);
	KUNIT_EXPECT_STREQ(test, node_attribute("failed_step"), "0");
	EXPECT_WORKS();
}

static void silent_part_is_held_under_a_second_and_taken_three_times_more(struct kunit *test)
{
	static const unsigned int gaps_ms[] = { 1000, 2000, 4000 };
	ktime_t since;

	model("absent 1");
	since = ktime_get();
	plug();
	for (int i = 0; i <= ARRAY_SIZE(gaps_ms); i++) {
		while (bound())
			pass_ms(10);
		KUNIT_EXPECT_TRUE(test, in_range(ktime_ms_delta(ktime_get(), since), 850, 150));

		for (since = ktime_get(); !bound(); pass_ms(10))
			if (ktime_ms_delta(ktime_get(), since) > 20000)
				break;
		KUNIT_ASSERT_EQ(test, bound(), i < ARRAY_SIZE(gaps_ms));
		if (bound())
			KUNIT_EXPECT_GT(test, ktime_ms_delta(ktime_get(), since), gaps_ms[i] - 50);
		since = ktime_get();
	}
}

static void part_that_the_user_unbound_is_not_taken_again(struct kunit *test)
{
	model("absent 1");
	plug();
	msleep(1200);
	KUNIT_ASSERT_EQ(test, device_attach(&rig.client->dev), 1);
	device_release_driver(&rig.client->dev);
	expect_nothing_left();
}

static void part_that_has_answered_is_never_given_up(struct kunit *test)
{
	model("log 0; report_damage 2; damage_count 999999");
	plug();
	msleep(60000);
	EXPECT_STATE("starting");
	KUNIT_EXPECT_STREQ(test, node_attribute("answered"), "1");
	KUNIT_EXPECT_EQ(test, spied.lines, 1);

	model("damage_count 0");
	msleep(3000);
	EXPECT_WORKS();
}

static void report_descriptor_outside_the_size_limits_is_refused_in_probe(struct kunit *test)
{
	static const u16 sizes[] = { 0, 4097, 0xffff };

	for (int i = 0; i < ARRAY_SIZE(sizes); i++) {
		sim_put_word(rig.sim.desc + SIM_REPORT_DESC_LENGTH, sizes[i]);
		plug();
		KUNIT_EXPECT_FALSE(test, bound());
		KUNIT_EXPECT_STREQ(test, node_attribute("reason"),
				   "the report descriptor is not 1 to 4096 bytes long");
		unplug();
	}
	KUNIT_EXPECT_EQ(test, rig.sim.count.power_ons, 0);
}

static void malformed_hid_descriptor_is_kept_for_diagnosis(struct kunit *test)
{
	static const char text[] = "1e0000023400210024000b00250005002200230034127856020100000000";

	model("hid_descriptor %s", text);
	plug();
	KUNIT_EXPECT_STREQ(test, node_attribute("hid_descriptor"), text);
}

static const struct {
	const char *name;
	int error, count;
} errors[] = {
	{ "no acknowledge, once", EREMOTEIO, 1 },
	{ "lost arbitration, three times", EAGAIN, 3 },
	{ "a time-out", ETIMEDOUT, 1 },
};

TABLE(errors);

static void error_at_any_one_transfer_of_start_up_is_overcome(struct kunit *test)
{
	u32 transfers;

	start();
	transfers = rig.sim.count.transfers;
	unplug();

	for (u32 i = 0; i < transfers; i++) {
		KUNIT_EXPECT_EQ(test, rig.sim.count.violations, 0);
		model("defaults; bus_error %d; fail_after %u; fail_count %d", ROW(errors)->error, i,
		      ROW(errors)->count);
		plug();
		msleep(4000);
		KUNIT_EXPECT_EQ(test, rig.sim.count.failed_transfers, ROW(errors)->count);
		KUNIT_EXPECT_TRUE_MSG(test, touchpad_works(), "at transfer %u", i);
		unplug();
	}
}

static void error_at_any_one_transfer_of_sleep_and_waking_is_overcome(struct kunit *test)
{
	u32 transfers, nodes;

	model("sleep_forgets 1");
	start();
	nodes = heard.nodes;
	transfers = rig.sim.count.transfers;
	suspend();
	resume();
	msleep(SETTLE_MS);
	transfers = rig.sim.count.transfers - transfers;

	for (u32 i = 0; i < transfers; i++) {
		model("bus_error %d; fail_after %u; fail_count %d", ROW(errors)->error, i,
		      ROW(errors)->count);
		KUNIT_ASSERT_EQ(test, suspend(), 0);
		resume();
		msleep(4000);
		KUNIT_EXPECT_EQ(test, rig.sim.set.fail_count, 0);
		KUNIT_EXPECT_TRUE_MSG(test, touchpad_works(), "at transfer %u", i);
	}
	KUNIT_EXPECT_EQ(test, heard.nodes, nodes);
}

static struct kunit_case startup[] = {
	TABLE_CASE(single_try_names_the_step_and_leaves_nothing, failures),
	TABLE_CASE(part_that_never_answers_is_let_go_and_can_bind_later, lasting),
	KUNIT_CASE(silent_part_is_held_under_a_second_and_taken_three_times_more),
	KUNIT_CASE(part_that_the_user_unbound_is_not_taken_again),
	KUNIT_CASE(part_that_has_answered_is_never_given_up),
	KUNIT_CASE(report_descriptor_outside_the_size_limits_is_refused_in_probe),
	KUNIT_CASE(malformed_hid_descriptor_is_kept_for_diagnosis),
	TABLE_CASE(error_at_any_one_transfer_of_start_up_is_overcome, errors),
	TABLE_CASE(error_at_any_one_transfer_of_sleep_and_waking_is_overcome, errors),
	{}
};

RIG_SUITE("startup", startup);
