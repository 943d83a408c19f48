// SPDX-License-Identifier: GPL-2.0
/*
 * What is done again and again must cost no memory: ours, which is counted to
 * the block, or the rest of the kernel's on our behalf.
 */

#include "rig.h"

#define ROUNDS		500
/* The kernel's caches and worker threads come and go. A leak is a block a round. */
#define NOISE		(ROUNDS / 5)

static void expect_no_growth(struct kunit *test, void (*round)(struct kunit *test))
{
	struct spied before;

	model("log 0");
	start();
	round(test);
	msleep(SETTLE_MS);
	before = spied;

	for (int i = 0; i < ROUNDS; i++)
		round(test);
	msleep(SETTLE_MS);
	rcu_barrier();
	EXPECT_STATE("running");
	KUNIT_EXPECT_EQ(test, spied.live, before.live);
	KUNIT_EXPECT_LT(test, spied.live_anywhere, before.live_anywhere + NOISE);
	KUNIT_EXPECT_EQ(test, spied.lines, 0);
}

static void rebind(struct kunit *test)
{
	device_release_driver(&rig.client->dev);
	KUNIT_ASSERT_EQ(test, device_attach(&rig.client->dev), 1);
}

static void five_hundred_rebinds_leak_nothing(struct kunit *test)
{
	/* No input devices, which take most of the time. */
	be_numbered();
	expect_no_growth(test, rebind);
	KUNIT_EXPECT_EQ(test, rig.sim.count.resets, ROUNDS + 2);
}

static void sleep_and_wake(struct kunit *test)
{
	KUNIT_ASSERT_EQ(test, suspend(), 0);
	resume();
	msleep(70);
}

static void five_hundred_suspends_leak_nothing(struct kunit *test)
{
	expect_no_growth(test, sleep_and_wake);
	KUNIT_EXPECT_EQ(test, rig.sim.count.sleeps, ROUNDS + 1);
	EXPECT_WORKS();
}

static struct kunit_case leaks[] = {
	KUNIT_CASE(five_hundred_rebinds_leak_nothing),
	KUNIT_CASE(five_hundred_suspends_leak_nothing),
	{}
};

RIG_SUITE("leaks", leaks);
