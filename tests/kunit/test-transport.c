// SPDX-License-Identifier: GPL-2.0
/*
 * The contract of a hid_ll_driver, as the HID core and its drivers rely on it.
 */

#include "rig.h"

static int get(u8 id, u8 *buf, size_t size)
{
	return hid_hw_raw_request(hid_device(), id, buf, size, HID_FEATURE_REPORT,
				  HID_REQ_GET_REPORT);
}

static int set(u8 *buf, size_t size)
{
	return hid_hw_raw_request(hid_device(), buf[0], buf, size, HID_FEATURE_REPORT,
				  HID_REQ_SET_REPORT);
}

static void identity_is_what_user_space_matches_on(struct kunit *test)
{
	struct hid_device *hid;

	model("product 0xabcd");
	start();
	hid = hid_device();
	KUNIT_EXPECT_STREQ(test, hid->name, "TEST0001:00 1234:ABCD");
	KUNIT_EXPECT_STREQ(test, hid->phys, "i2c-TEST0001:00");
	KUNIT_EXPECT_STREQ(test, hid->uniq, "");
	KUNIT_EXPECT_EQ(test, hid->bus, 0x18);
	KUNIT_EXPECT_EQ(test, hid->version, 0x0100);
	KUNIT_EXPECT_STREQ(test, hid->driver->name, "hid-multitouch");
}

static const struct {
	const char *name;
	u8 id;
	int type, request, error;
} misuses[] = {
	{ "GET of an output report", 1, HID_OUTPUT_REPORT, HID_REQ_GET_REPORT, -EINVAL },
	{ "SET of an input report", 1, HID_INPUT_REPORT, HID_REQ_SET_REPORT, -EINVAL },
	{ "GET of an unknown type", 1, 3, HID_REQ_GET_REPORT, -EINVAL },
	{ "SET of an unknown type", 1, 3, HID_REQ_SET_REPORT, -EINVAL },
	{ "SET with another ID in the buffer", 8, HID_FEATURE_REPORT, HID_REQ_SET_REPORT, -EINVAL },
	{ "SET_IDLE", 1, HID_FEATURE_REPORT, HID_REQ_SET_IDLE, -EIO },
	{ "GET_PROTOCOL", 1, HID_FEATURE_REPORT, HID_REQ_GET_PROTOCOL, -EIO },
};

TABLE(misuses);

static void misuse_is_refused_with_no_transfer(struct kunit *test)
{
	typeof(ROW(misuses)) row = ROW(misuses);
	u8 buf[] = { 0x01, 0x02 };

	be_numbered();
	start();
	KUNIT_EXPECT_EQ(test, row->error, hid_hw_raw_request(hid_device(), row->id, buf,
							     sizeof(buf), row->type, row->request));
	EXPECT_WIRE("");
}

static void idle_request_sends_nothing(struct kunit *test)
{
	start();
	KUNIT_EXPECT_EQ(test, hid_hw_idle(hid_device(), 0, 0, HID_REQ_SET_IDLE), 0);
	EXPECT_WIRE("");
}

static void output_without_an_output_register_is_enosys(struct kunit *test)
{
	u8 buf[] = { 0x01, 0x02 };

	be_numbered();
	model("max_output 0");
	start();
	KUNIT_EXPECT_EQ(test, hid_hw_output_report(hid_device(), buf, sizeof(buf)), -38);
	EXPECT_WIRE("");
}

static void get_fills_no_more_than_the_buffer_and_the_reply_both_have(struct kunit *test)
{
	u8 buf[] = { 0xee, 0xee, 0xee, 0xee, 0xee };

	be_numbered();
	model("feature 08aabb");
	start();
	KUNIT_EXPECT_EQ(test, get(8, buf, 2), 2);
	KUNIT_EXPECT_STREQ(test, hex(buf, 5), "08 aa ee ee ee");
	KUNIT_EXPECT_EQ(test, get(8, buf, 5), 3);
	KUNIT_EXPECT_STREQ(test, hex(buf, 5), "08 aa bb ee ee");
}

static void reply_with_another_id_is_einval(struct kunit *test)
{
	static const u8 reply[] = { 0x0e, 0xaa };
	u8 buf[3];

	be_numbered();
	scoped_guard(spinlock_irqsave, &rig.sim.lock)
		sim_store(&rig.sim, SIM_FEATURE, 8, reply, sizeof(reply));
	start();
	KUNIT_EXPECT_EQ(test, get(8, buf, sizeof(buf)), -EINVAL);
}

static void largest_declared_report_goes_both_ways_and_a_larger_is_refused(struct kunit *test)
{
	static u8 sent[1100], got[1001];

	be_large();
	start();
	random_fill(sent, sizeof(sent));
	sent[0] = 2;
	KUNIT_EXPECT_EQ(test, set(sent, 1001), 1001);
	KUNIT_EXPECT_EQ(test, get(2, got, 1001), 1001);
	KUNIT_EXPECT_MEMEQ(test, got, sent, 1001);
	KUNIT_EXPECT_EQ(test, set(sent, 1100), -EINVAL);
}

static void failed_write_is_reported_and_never_repeated(struct kunit *test)
{
	u8 buf[] = { SIM_ID_CAPS, 0x03 };

	start();
	model("fail_count 1");
	KUNIT_EXPECT_EQ(test, set(buf, sizeof(buf)), -EREMOTEIO);
	msleep(10000);
	EXPECT_WIRE("");
}

static void request_to_a_sleeping_device_fails_with_no_transfer(struct kunit *test)
{
	u8 buf[3];

	be_numbered();
	start();
	suspend();
	wire();
	KUNIT_EXPECT_EQ(test, get(8, buf, sizeof(buf)), -ESHUTDOWN);
	EXPECT_WIRE("");
}

static void request_right_after_resume_waits_for_the_device(struct kunit *test)
{
	u8 buf[] = { 0x08, 0xaa, 0xbb };

	be_numbered();
	model("deaf_ms 55; deaf_writes_only 1; dozes 1");
	start();
	suspend();
	resume();
	KUNIT_EXPECT_EQ(test, set(buf, sizeof(buf)), 3);
	KUNIT_EXPECT_EQ(test, rig.sim.count.sets, 1);
	KUNIT_EXPECT_EQ(test, rig.sim.count.ignored_writes, 0);
}

static void request_to_a_device_that_does_not_wake_fails_with_the_first_try(struct kunit *test)
{
	ktime_t began;
	u8 buf[3];

	be_numbered();
	start();
	suspend();
	model("absent 1");
	resume();
	began = ktime_get();
	KUNIT_EXPECT_EQ(test, get(8, buf, sizeof(buf)), -ESHUTDOWN);
	KUNIT_EXPECT_LT(test, ktime_ms_delta(ktime_get(), began), 20);
}

static const struct {
	const char *name, *model, *wire;
} led_paths[] = {
	{ "by the output register", "", "W 25 00 03 00 02\n" },
	{ "by SET_REPORT", "max_output 0", "W 22 00 20 03 23 00 03 00 02\n" },
};

TABLE(led_paths);

static void unnumbered_leds_reach_the_device(struct kunit *test)
{
	be_keyboard();
	model("%s", ROW(led_paths)->model);
	start();
	KUNIT_ASSERT_NOT_NULL(test, heard.leds);
	input_event(heard.leds, EV_LED, LED_CAPSL, 1);
	msleep(SETTLE_MS);
	EXPECT_WIRE(ROW(led_paths)->wire);
}

static void input_is_read_and_dropped_while_nothing_is_open(struct kunit *test)
{
	be_numbered();
	customer_load();
	start();
	hid_hw_close(hid_device());
	model("queue 010105fb");
	msleep(SETTLE_MS);
	KUNIT_EXPECT_EQ(test, rig.sim.count.delivered, 1);
	KUNIT_EXPECT_EQ(test, customer.reports, 0);
	KUNIT_EXPECT_EQ(test, hid_hw_open(hid_device()), 0);
}

static void short_report_keeps_its_length_and_costs_no_allocation(struct kunit *test)
{
	static const u8 padded[201] = { 0x01, 0xaa };
	unsigned int allocations;

	be_large();
	customer_load();
	start();
	allocations = spied.allocations;
	model("queue 01ffffffffffffffff; queue 01aa");
	msleep(SETTLE_MS);

	KUNIT_EXPECT_EQ(test, customer.reports, 2);
	KUNIT_EXPECT_EQ(test, customer.size, 2);
	KUNIT_EXPECT_MEMEQ(test, customer.report, padded, 201);
	KUNIT_EXPECT_EQ(test, spied.allocations, allocations);
}

static void short_report_becomes_input_events(struct kunit *test)
{
	be_keyboard();
	start();
	model("queue 000004");
	msleep(SETTLE_MS);
	KUNIT_EXPECT_EQ(test, heard.presses, 1);
}

static void id_alone_is_a_report(struct kunit *test)
{
	be_numbered();
	customer_load();
	start();
	model("queue 01");
	msleep(SETTLE_MS);
	KUNIT_EXPECT_EQ(test, customer.reports, 1);
	KUNIT_EXPECT_EQ(test, customer.size, 1);
}

static struct kunit_case transport[] = {
	KUNIT_CASE(identity_is_what_user_space_matches_on),
	TABLE_CASE(misuse_is_refused_with_no_transfer, misuses),
	KUNIT_CASE(idle_request_sends_nothing),
	KUNIT_CASE(output_without_an_output_register_is_enosys),
	KUNIT_CASE(get_fills_no_more_than_the_buffer_and_the_reply_both_have),
	KUNIT_CASE(reply_with_another_id_is_einval),
	KUNIT_CASE(largest_declared_report_goes_both_ways_and_a_larger_is_refused),
	KUNIT_CASE(failed_write_is_reported_and_never_repeated),
	KUNIT_CASE(request_to_a_sleeping_device_fails_with_no_transfer),
	KUNIT_CASE(request_right_after_resume_waits_for_the_device),
	KUNIT_CASE(request_to_a_device_that_does_not_wake_fails_with_the_first_try),
	TABLE_CASE(unnumbered_leds_reach_the_device, led_paths),
	KUNIT_CASE(input_is_read_and_dropped_while_nothing_is_open),
	KUNIT_CASE(short_report_keeps_its_length_and_costs_no_allocation),
	KUNIT_CASE(short_report_becomes_input_events),
	KUNIT_CASE(id_alone_is_a_report),
	{}
};

RIG_SUITE("transport", transport);
