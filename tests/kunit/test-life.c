// SPDX-License-Identifier: GPL-2.0
/*
 * Where the device's life crosses that of its HID driver and of the system.
 * Races are run at a series of offsets, so that each side wins some.
 */

#include <linux/interrupt.h>

#include "rig.h"

static void sound_device_sees_one_reset_and_nothing_unasked(struct kunit *test)
{
	u32 transfers;

	start();
	EXPECT_WORKS();
	transfers = rig.sim.count.transfers;
	msleep(60000);
	KUNIT_EXPECT_EQ(test, rig.sim.count.transfers, transfers);
	suspend();
	resume();
	msleep(SETTLE_MS);
	EXPECT_WORKS();

	KUNIT_EXPECT_EQ(test, rig.sim.count.resets, 1);
	KUNIT_EXPECT_EQ(test, rig.sim.count.unasked_reads, 0);
	KUNIT_EXPECT_EQ(test, spied.lines, 0);
}

static const struct {
	const char *name, *rules;
} sources[] = {
	{ "by interrupt", "" },
	{ "by polling", "TEST0001:poll" },
};

TABLE(sources);

static void hid_driver_gets_the_input_that_it_waits_for(struct kunit *test)
{
	set_parameter(ROW(sources)->rules);
	be_large();
	model("registers 2a");
	customer.asks = true;
	customer_load();
	start();
	KUNIT_EXPECT_EQ_MSG(test, customer.answers, 1, "in probe");

	KUNIT_ASSERT_EQ(test, suspend(), 0);
	KUNIT_EXPECT_EQ_MSG(test, customer.answers, 2, "in suspend");
	resume();
	msleep(SETTLE_MS);
	KUNIT_EXPECT_EQ_MSG(test, customer.answers, 3, "in reset_resume after sleep");

	store("restart", "1");
	KUNIT_EXPECT_EQ_MSG(test, customer.answers, 4, "in the probe after RESET");
	KUNIT_EXPECT_EQ(test, customer.probes, 2);
}

static void failing_hid_suspend_aborts_sleep_and_leaves_the_device_working(struct kunit *test)
{
	be_numbered();
	customer.suspend_error = -EBUSY;
	customer_load();
	start();
	KUNIT_EXPECT_EQ(test, suspend(), -EBUSY);
	EXPECT_WIRE("");
	EXPECT_STATE("running");

	model("queue 010105fb");
	msleep(SETTLE_MS);
	store("restart", "1");
	KUNIT_EXPECT_EQ(test, customer.reports, 1);
	KUNIT_EXPECT_EQ(test, rig.sim.count.resets, 2);
	KUNIT_EXPECT_EQ(test, customer.reset_resumes, 0);

	customer.suspend_error = 0;
	KUNIT_EXPECT_EQ(test, suspend(), 0);
}

static void settings_that_our_own_reset_took_earn_a_new_hid_device(struct kunit *test)
{
	set_parameter("TEST0001:reset-on-resume");
	be_numbered();
	customer.sets_feature = true;
	customer_load();
	start();
	suspend();
	resume();
	msleep(SETTLE_MS);
	model("self_reset");
	msleep(SETTLE_MS);
	KUNIT_EXPECT_EQ(test, customer.probes, 1);

	store("restart", "1");
	KUNIT_EXPECT_EQ(test, customer.probes, 2);
	KUNIT_EXPECT_NOT_NULL(test, rig.sim.value[SIM_FEATURE][8]);

	device_release_driver(&hid_device()->dev);
	store("restart", "1");
	KUNIT_EXPECT_NULL(test, hid_device()->driver);
}

static void hid_device_is_replaced_only_when_the_descriptors_change(struct kunit *test)
{
	unsigned int id;

	start();
	id = hid_device()->id;
	store("restart", "1");
	KUNIT_EXPECT_EQ(test, hid_device()->id, id);
	EXPECT_WORKS();

	be_keyboard();
	store("restart", "1");
	KUNIT_EXPECT_NE(test, hid_device()->id, id);
	model("queue 0000040000000000");
	msleep(SETTLE_MS);
	KUNIT_EXPECT_TRUE(test, anything_pressed());
}

static void recovery_releases_a_key_and_its_next_press_counts(struct kunit *test)
{
	be_keyboard();
	start();
	for (int presses = 1; presses <= 2; presses++) {
		model("queue 0000040000000000");
		msleep(SETTLE_MS);
		KUNIT_EXPECT_EQ(test, heard.presses, presses);
		store("restart", "1");
		KUNIT_EXPECT_FALSE(test, anything_pressed());
	}
}

static void hid_drivers_can_be_swapped_at_any_point_of_a_recovery(struct kunit *test)
{
	be_large();
	customer.asks = true;
	customer.dawdle_ms = 20;
	start();

	for (int ms = 0; ms < 300; ms += 20) {
		unsigned int reports;

		ask_for_restart();
		msleep(ms);
		customer_load();
		msleep(SETTLE_MS);
		reports = customer.reports;
		model("queue 01aa");
		msleep(20);
		KUNIT_EXPECT_EQ_MSG(test, customer.reports, reports + 1, "after %d ms", ms);

		ask_for_restart();
		msleep(ms);
		customer_unload();
		msleep(SETTLE_MS);
		EXPECT_STATE("running");
	}
	KUNIT_EXPECT_FALSE(test, customer.overlapped);
	KUNIT_EXPECT_EQ(test, customer.answers, customer.probes + customer.reset_resumes);
	KUNIT_EXPECT_EQ(test, counter("recoveries_restart"), 30);
}

static void begin_waking(void)
{
	start();
	suspend();
	resume();
}

static void begin_recovery(void)
{
	start();
	ask_for_restart();
}

static void begin_cut(void)
{
	rig.has_switch = true;
	begin_recovery();
}

static void begin_stroke(void)
{
	start();
	model("stroke 20");
}

static void begin_retries(void)
{
	model("bus_down 30");
	plug();
}

static const struct {
	const char *name, *rules;
	void (*begin)(void);
} moments[] = {
	{ "start-up in the background", "", begin_retries },
	{ "waking", "", begin_waking },
	{ "waking with RESET", "TEST0001:reset-on-resume", begin_waking },
	{ "a recovery", "", begin_recovery },
	{ "a cut", "", begin_cut },
	{ "a stroke", "", begin_stroke },
	{ "a polled stroke", "TEST0001:poll", begin_stroke },
};

TABLE(moments);

static const unsigned int offsets_us[] = { 0, 500, 2000, 8000, 30000, 70000, 100000, 150000 };

static void at_each_offset(struct kunit *test, void (*cut_in)(struct kunit *test))
{
	set_parameter(ROW(moments)->rules);
	model("sleep_forgets 1");
	for (int i = 0; i < ARRAY_SIZE(offsets_us); i++) {
		ROW(moments)->begin();
		usleep_range(offsets_us[i], offsets_us[i] + 1);
		cut_in(test);
		unplug();
	}
}

/* Asleep, if it was woken since it had its power, and then left alone. */
static void expect_silence(struct kunit *test)
{
	u32 transfers = rig.sim.count.transfers;

	KUNIT_EXPECT_TRUE(test, rig.sim.asleep || !rig.sim.count.power_ons || rig.has_switch);
	KUNIT_EXPECT_FALSE(test, rig.sim.unpowered);
	model("queue 01000000");
	msleep(3000);
	KUNIT_EXPECT_EQ(test, rig.sim.count.transfers, transfers);
}

static void sleep_and_wake(struct kunit *test)
{
	KUNIT_ASSERT_EQ(test, suspend(), 0);
	EXPECT_STATE("suspended");
	expect_silence(test);
	resume();
	msleep(1000);
	EXPECT_WORKS();
}

static void suspend_cuts_into(struct kunit *test)
{
	at_each_offset(test, sleep_and_wake);
}

static void shut_down(struct kunit *test)
{
	struct device *dev = &rig.client->dev;

	scoped_guard(device, dev)
		dev->bus->shutdown(dev);
	KUNIT_EXPECT_FALSE(test, irq_has_action(rig.info.irq));
	expect_silence(test);
}

static void shutdown_cuts_into(struct kunit *test)
{
	at_each_offset(test, shut_down);
}

static void unbind(struct kunit *test)
{
	device_release_driver(&rig.client->dev);
	expect_silence(test);
}

static void unbinding_cuts_into(struct kunit *test)
{
	at_each_offset(test, unbind);
}

static struct kunit_case life[] = {
	KUNIT_CASE(sound_device_sees_one_reset_and_nothing_unasked),
	TABLE_CASE(hid_driver_gets_the_input_that_it_waits_for, sources),
	KUNIT_CASE(failing_hid_suspend_aborts_sleep_and_leaves_the_device_working),
	KUNIT_CASE(settings_that_our_own_reset_took_earn_a_new_hid_device),
	KUNIT_CASE(hid_device_is_replaced_only_when_the_descriptors_change),
	KUNIT_CASE(recovery_releases_a_key_and_its_next_press_counts),
	KUNIT_CASE(hid_drivers_can_be_swapped_at_any_point_of_a_recovery),
	TABLE_CASE(suspend_cuts_into, moments),
	TABLE_CASE(shutdown_cuts_into, moments),
	TABLE_CASE(unbinding_cuts_into, moments),
	{}
};

RIG_SUITE("life", life);
