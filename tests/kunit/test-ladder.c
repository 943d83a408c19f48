// SPDX-License-Identifier: GPL-2.0
/*
 * The policy of recovery.c, with the time as an argument and no device.
 */

#include "rig.h"

/* Long after boot */
#define AT(ms)	ms_to_ktime(1000000 + (ms))

static bool fault(struct hidi2c_ladder *ladder, enum hidi2c_cause cause, int ms)
{
	return hidi2c_ladder_fault(ladder, cause, 0, AT(ms));
}

static void mended(struct hidi2c_ladder *ladder, int ms)
{
	ladder->tried = AT(ms);
	hidi2c_ladder_done(ladder);
}

/* The try that was due fails at once. Return: the pause before the next, in ms. */
static s64 fails(struct hidi2c_ladder *ladder, int err, unsigned long quirks)
{
	ladder->tried = max(ladder->due, AT(0));
	hidi2c_ladder_failed(ladder, err, quirks, ladder->tried);
	return ktime_ms_delta(ladder->due, ladder->tried);
}

static const struct {
	const char *name;
	enum hidi2c_cause cause;
	enum hidi2c_rung rung;
} entries[] = {
	{ "lost interrupt", HIDI2C_CAUSE_LOST_IRQ, HIDI2C_RUNG_NONE },
	{ "self-reset", HIDI2C_CAUSE_SELF_RESET, HIDI2C_RUNG_MODES },
	{ "mouse mode", HIDI2C_CAUSE_MOUSE_MODE, HIDI2C_RUNG_MODES },
	{ "lost write", HIDI2C_CAUSE_LOST_WRITE, HIDI2C_RUNG_POWER },
	{ "storm", HIDI2C_CAUSE_STORM, HIDI2C_RUNG_POWER },
	{ "relapse", HIDI2C_CAUSE_RELAPSE, HIDI2C_RUNG_RESET },
	{ "restart", HIDI2C_CAUSE_RESTART, HIDI2C_RUNG_ENUMERATE },
};

TABLE(entries);

static void fault_enters_at_once_at_the_lowest_rung_that_mends_it(struct kunit *test)
{
	struct hidi2c_ladder ladder = {};

	KUNIT_EXPECT_TRUE(test, fault(&ladder, ROW(entries)->cause, 0));
	KUNIT_EXPECT_EQ(test, ladder.rung, ROW(entries)->rung);
	KUNIT_EXPECT_LE(test, ladder.due, AT(0));
}

static void single_try_heeds_only_a_restart(struct kunit *test)
{
	for (int cause = 0; cause < HIDI2C_CAUSES; cause++) {
		struct hidi2c_ladder ladder = {};
		bool heeded = hidi2c_ladder_fault(&ladder, cause, HIDI2C_QUIRK_SINGLE_TRY, AT(0));

		KUNIT_EXPECT_EQ(test, heeded, cause == HIDI2C_CAUSE_RESTART);
		KUNIT_EXPECT_EQ(test, ladder.rung != HIDI2C_RUNG_NONE, heeded);
	}
}

static void lesser_fault_neither_lowers_the_rung_nor_ends_the_pause(struct kunit *test)
{
	struct hidi2c_ladder ladder = { .rung = HIDI2C_RUNG_RESET };

	fails(&ladder, -ETIMEDOUT, 0);
	fault(&ladder, HIDI2C_CAUSE_SELF_RESET, 1);
	KUNIT_EXPECT_EQ(test, ladder.rung, HIDI2C_RUNG_RESET);
	KUNIT_EXPECT_EQ(test, ladder.due, AT(1500));
}

static void restart_ends_the_pause(struct kunit *test)
{
	struct hidi2c_ladder ladder = { .rung = HIDI2C_RUNG_RESET };

	fails(&ladder, -ETIMEDOUT, 0);
	fault(&ladder, HIDI2C_CAUSE_RESTART, 1);
	KUNIT_EXPECT_EQ(test, ladder.due, AT(1));
}

static void recoveries_are_spaced_and_never_run_out(struct kunit *test)
{
	struct hidi2c_ladder ladder = {};

	for (int ms = 0; ms < 1000000; ms += 100) {
		mended(&ladder, ms);
		KUNIT_ASSERT_TRUE(test, fault(&ladder, HIDI2C_CAUSE_SELF_RESET, ms + 1));
		KUNIT_ASSERT_EQ(test, ladder.due, AT(ms + 100));
	}
}

static void failures_climb_with_pauses_that_double(struct kunit *test)
{
	static const struct {
		int pause;
		enum hidi2c_rung rung;
	} next[] = {
		{ 20, HIDI2C_RUNG_POWER }, { 40, HIDI2C_RUNG_POWER }, { 80, HIDI2C_RUNG_POWER },
		{ 160, HIDI2C_RUNG_POWER }, { 320, HIDI2C_RUNG_POWER },
		{ 640, HIDI2C_RUNG_POWER }, { 1280, HIDI2C_RUNG_RESET },
		{ 1500, HIDI2C_RUNG_ENUMERATE }, { 1500, HIDI2C_RUNG_ENUMERATE },
	};
	struct hidi2c_ladder ladder = { .rung = HIDI2C_RUNG_POWER };

	for (int i = 0; i < ARRAY_SIZE(next); i++) {
		KUNIT_EXPECT_EQ(test, fails(&ladder, -EREMOTEIO, 0), next[i].pause);
		KUNIT_EXPECT_EQ(test, ladder.rung, next[i].rung);
	}
}

static void old_fault_is_tried_twice_a_minute_and_success_forgets_it(struct kunit *test)
{
	struct hidi2c_ladder ladder = { .rung = HIDI2C_RUNG_POWER };

	for (int i = 0; i < 1000; i++)
		fails(&ladder, -EREMOTEIO, 0);
	KUNIT_EXPECT_EQ(test, fails(&ladder, -EREMOTEIO, 0), 30000);

	hidi2c_ladder_done(&ladder);
	KUNIT_EXPECT_EQ(test, ladder.rung, HIDI2C_RUNG_NONE);
	KUNIT_EXPECT_EQ(test, fails(&ladder, -EREMOTEIO, 0), 20);
}

static void avoid_reset_keeps_the_ladder_below_reset(struct kunit *test)
{
	struct hidi2c_ladder ladder = { .rung = HIDI2C_RUNG_POWER };

	for (int i = 0; i < 20; i++)
		fails(&ladder, -EREMOTEIO, HIDI2C_QUIRK_AVOID_RESET);
	hidi2c_ladder_fault(&ladder, HIDI2C_CAUSE_RELAPSE, HIDI2C_QUIRK_AVOID_RESET, ladder.due);
	KUNIT_EXPECT_EQ(test, ladder.rung, HIDI2C_RUNG_POWER);
}

static void each_storm_gets_one_reset(struct kunit *test)
{
	struct hidi2c_ladder ladder = {};

	for (int storm = 0; storm < 2; storm++) {
		fault(&ladder, HIDI2C_CAUSE_STORM, 0);
		KUNIT_EXPECT_TRUE(test, fault(&ladder, HIDI2C_CAUSE_RELAPSE, 0));
		mended(&ladder, 0);
		KUNIT_EXPECT_FALSE(test, fault(&ladder, HIDI2C_CAUSE_RELAPSE, 0));
		KUNIT_EXPECT_EQ(test, ladder.rung, HIDI2C_RUNG_NONE);
	}
}

static void write_that_is_always_refused_starts_no_loop(struct kunit *test)
{
	struct hidi2c_ladder ladder = {};
	int tries = 0;

	for (; tries < 100 && fault(&ladder, HIDI2C_CAUSE_LOST_WRITE, 0); tries++)
		mended(&ladder, 0);
	KUNIT_EXPECT_EQ(test, tries, 2);
	KUNIT_EXPECT_TRUE(test, fault(&ladder, HIDI2C_CAUSE_LOST_WRITE, 10001));
}

static const struct {
	const char *name;
	unsigned long quirks;
	enum hidi2c_rung before, rung;
	int delay;
} wakings[] = {
	{ "power-on at once", 0, HIDI2C_RUNG_NONE, HIDI2C_RUNG_POWER },
	{ "RESET by quirk", HIDI2C_QUIRK_RESET_ON_RESUME, HIDI2C_RUNG_NONE, HIDI2C_RUNG_RESET },
	{ "late by quirk", HIDI2C_QUIRK_LATE_RESUME, HIDI2C_RUNG_NONE, HIDI2C_RUNG_POWER, 1500 },
	{ "what sleep cut short", 0, HIDI2C_RUNG_ENUMERATE, HIDI2C_RUNG_ENUMERATE },
};

TABLE(wakings);

static void waking_starts_afresh_with(struct kunit *test)
{
	struct hidi2c_ladder ladder = { ROW(wakings)->before, .due = AT(30000), .failures = 50 };

	hidi2c_ladder_wake(&ladder, ROW(wakings)->quirks, AT(0));
	KUNIT_EXPECT_EQ(test, ladder.rung, ROW(wakings)->rung);
	KUNIT_EXPECT_EQ(test, ladder.due, AT(ROW(wakings)->delay));
	KUNIT_EXPECT_EQ(test, ladder.failures, 0);
}

static void silence_is_hopeless_after_ten_seconds_and_a_foreign_part_at_once(struct kunit *test)
{
	struct hidi2c_ladder ladder = {};

	fails(&ladder, -ENXIO, 0);
	KUNIT_EXPECT_FALSE(test, hidi2c_ladder_hopeless(&ladder, -ENXIO, AT(10000)));
	KUNIT_EXPECT_TRUE(test, hidi2c_ladder_hopeless(&ladder, -ENXIO, AT(10001)));
	KUNIT_EXPECT_TRUE(test, hidi2c_ladder_hopeless(&ladder, -ENODEV, AT(0)));
}

static void controller_that_times_out_is_tried_slowly_and_for_good(struct kunit *test)
{
	struct hidi2c_ladder ladder = {};

	for (int i = 0; i < 100; i++) {
		KUNIT_ASSERT_GE(test, fails(&ladder, -ETIMEDOUT, 0), 1500);
		KUNIT_ASSERT_FALSE(test, hidi2c_ladder_hopeless(&ladder, -ETIMEDOUT, ladder.tried));
	}
}

static struct kunit_case ladder[] = {
	TABLE_CASE(fault_enters_at_once_at_the_lowest_rung_that_mends_it, entries),
	KUNIT_CASE(single_try_heeds_only_a_restart),
	KUNIT_CASE(lesser_fault_neither_lowers_the_rung_nor_ends_the_pause),
	KUNIT_CASE(restart_ends_the_pause),
	KUNIT_CASE(recoveries_are_spaced_and_never_run_out),
	KUNIT_CASE(failures_climb_with_pauses_that_double),
	KUNIT_CASE(old_fault_is_tried_twice_a_minute_and_success_forgets_it),
	KUNIT_CASE(avoid_reset_keeps_the_ladder_below_reset),
	KUNIT_CASE(each_storm_gets_one_reset),
	KUNIT_CASE(write_that_is_always_refused_starts_no_loop),
	TABLE_CASE(waking_starts_afresh_with, wakings),
	KUNIT_CASE(silence_is_hopeless_after_ten_seconds_and_a_foreign_part_at_once),
	KUNIT_CASE(controller_that_times_out_is_tried_slowly_and_for_good),
	{}
};

PURE_SUITE("ladder", ladder);
