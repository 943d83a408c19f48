// SPDX-License-Identifier: GPL-2.0
/*
 * The policy of life/ladder.c, with the time as an argument and no device.
 */

#include "rig.h"

/* Long after boot */
#define AT(ms)	ms_to_ktime(1000000 + (ms))

static struct hidi2c_ladder entered(enum hidi2c_cause cause, unsigned long quirks)
{
	struct hidi2c_ladder ladder = {};

	hidi2c_ladder_enter(&ladder, cause, quirks, AT(0));
	return ladder;
}

static s64 due_ms(const struct hidi2c_ladder *ladder)
{
	return ktime_ms_delta(ladder->due, AT(0));
}

/* The try that was due fails at once. Return: its rung. */
static enum hidi2c_rung fails(struct hidi2c_ladder *ladder, int err, unsigned long quirks)
{
	enum hidi2c_rung rung = hidi2c_ladder_take(ladder, true, 0, ladder->due);

	hidi2c_ladder_failed(ladder, err, quirks, ladder->due);
	return rung;
}

static const struct {
	const char *name;
	enum hidi2c_cause cause;
	unsigned long quirks;
	enum hidi2c_rung rung;
	int delay;
} entries[] = {
	{ "start-up", HIDI2C_CAUSE_START, 0, HIDI2C_RUNG_ENUMERATE },
	{ "waking", HIDI2C_CAUSE_WAKE, 0, HIDI2C_RUNG_POWER },
	{ "waking with RESET", HIDI2C_CAUSE_WAKE, HIDI2C_QUIRK_RESET_ON_RESUME, HIDI2C_RUNG_RESET },
	{ "waking late", HIDI2C_CAUSE_WAKE, HIDI2C_QUIRK_LATE_RESUME, HIDI2C_RUNG_POWER, 1500 },
	{ "a flood since waking", HIDI2C_CAUSE_RELAPSE, 0, HIDI2C_RUNG_RESET },
	{ "a hang", HIDI2C_CAUSE_HANG, 0, HIDI2C_RUNG_CUT },
	{ "a hang, with avoid-reset", HIDI2C_CAUSE_HANG, HIDI2C_QUIRK_AVOID_RESET,
	  HIDI2C_RUNG_POWER },
	{ "restart, with avoid-reset", HIDI2C_CAUSE_RESTART, HIDI2C_QUIRK_AVOID_RESET,
	  HIDI2C_RUNG_CUT },
	{ "a length of 0", HIDI2C_CAUSE_SELF_RESET },
	{ "a mouse report", HIDI2C_CAUSE_MOUSE_MODE },
	{ "a lost write", HIDI2C_CAUSE_LOST_WRITE },
	{ "a failed read", HIDI2C_CAUSE_BUS },
	{ "a dead line", HIDI2C_CAUSE_LOST_IRQ },
	{ "a stuck line", HIDI2C_CAUSE_STORM },
};

TABLE(entries);

static void first_rung_of(struct kunit *test)
{
	struct hidi2c_ladder ladder = entered(ROW(entries)->cause, ROW(entries)->quirks);

	KUNIT_EXPECT_EQ(test, due_ms(&ladder), ROW(entries)->delay);
	KUNIT_EXPECT_EQ(test, fails(&ladder, -ENXIO, 0), ROW(entries)->rung);
}

static void rung_rises_with_the_age_of_the_fault(struct kunit *test)
{
	struct hidi2c_ladder ladder = entered(HIDI2C_CAUSE_WAKE, 0);
	s64 first[HIDI2C_RUNG_CUT + 1] = {}, cuts[8] = {};
	int count = 0;

	while (due_ms(&ladder) < 3600000 && count < ARRAY_SIZE(cuts)) {
		s64 at = due_ms(&ladder);
		enum hidi2c_rung rung = fails(&ladder, -ENXIO, 0);

		first[rung] = first[rung] ?: at;
		if (rung == HIDI2C_RUNG_CUT)
			cuts[count++] = at;
		KUNIT_ASSERT_LE(test, due_ms(&ladder) - at, at <= 10000 ? 100 : 30000);
	}
	KUNIT_EXPECT_EQ(test, first[HIDI2C_RUNG_RESET], 1140);
	KUNIT_EXPECT_EQ(test, count, 3);
	KUNIT_EXPECT_EQ(test, cuts[0], 5140);
	KUNIT_EXPECT_GE(test, cuts[1] - cuts[0], 5000);
	KUNIT_EXPECT_GE(test, cuts[2] - cuts[1], 5000);
	KUNIT_EXPECT_LT(test, ladder.failures, 400);

	hidi2c_ladder_enter(&ladder, HIDI2C_CAUSE_WAKE, 0, ladder.due);
	KUNIT_EXPECT_EQ(test, fails(&ladder, -ENXIO, 0), HIDI2C_RUNG_POWER);
	KUNIT_EXPECT_EQ(test, fails(&ladder, -ENXIO, 0), HIDI2C_RUNG_POWER);
}

static void avoid_reset_keeps_the_ladder_below_reset(struct kunit *test)
{
	struct hidi2c_ladder ladder = entered(HIDI2C_CAUSE_WAKE, 0);

	for (int i = 0; i < 300; i++)
		KUNIT_ASSERT_EQ(test, fails(&ladder, -ENXIO, HIDI2C_QUIRK_AVOID_RESET),
				HIDI2C_RUNG_POWER);
}

/* A fault at @ms that the first try mends. Return: whether that was a cut. */
static bool cut_for(struct hidi2c_ladder *ladder, enum hidi2c_cause cause, int ms)
{
	enum hidi2c_rung rung;

	hidi2c_ladder_enter(ladder, cause, 0, AT(ms));
	rung = hidi2c_ladder_take(ladder, true, 0, AT(ms));
	hidi2c_ladder_done(ladder, AT(ms));
	return rung == HIDI2C_RUNG_CUT;
}

static void three_cuts_are_all_until_a_minute_of_health_but_restart_cuts(struct kunit *test)
{
	struct hidi2c_ladder ladder = {};

	for (int i = 0; i < 5; i++)
		KUNIT_EXPECT_EQ(test, cut_for(&ladder, HIDI2C_CAUSE_HANG, i * 59000), i < 3);
	KUNIT_EXPECT_TRUE(test, cut_for(&ladder, HIDI2C_CAUSE_RESTART, 240000));
	KUNIT_EXPECT_TRUE(test, cut_for(&ladder, HIDI2C_CAUSE_RESTART, 240001));
	KUNIT_EXPECT_TRUE(test, cut_for(&ladder, HIDI2C_CAUSE_HANG, 300001));
}

static void no_cut_if_it_is_forbidden_or_reports_still_come(struct kunit *test)
{
	struct hidi2c_ladder ladder = entered(HIDI2C_CAUSE_RESTART, 0);

	KUNIT_EXPECT_EQ(test, hidi2c_ladder_take(&ladder, false, 0, AT(0)), HIDI2C_RUNG_ENUMERATE);
	ladder = entered(HIDI2C_CAUSE_HANG, 0);
	KUNIT_EXPECT_EQ(test, hidi2c_ladder_take(&ladder, true, AT(-4999), AT(0)),
			HIDI2C_RUNG_ENUMERATE);
}

static void silent_part_is_held_for_900_ms_after_the_last_time_out(struct kunit *test)
{
	struct hidi2c_ladder ladder = entered(HIDI2C_CAUSE_START, 0);
	ktime_t since, now;

	for (int i = 0; i < 50; i++) {
		fails(&ladder, -ETIMEDOUT, 0);
		KUNIT_ASSERT_FALSE(test, hidi2c_ladder_held_enough(&ladder, ladder.due));
	}
	since = ladder.due;
	do {
		now = ladder.due;
		fails(&ladder, -ENXIO, 0);
	} while (!hidi2c_ladder_held_enough(&ladder, now));
	KUNIT_EXPECT_EQ(test, ktime_ms_delta(now, since), 900);
}

static struct kunit_case ladder[] = {
	TABLE_CASE(first_rung_of, entries),
	KUNIT_CASE(rung_rises_with_the_age_of_the_fault),
	KUNIT_CASE(avoid_reset_keeps_the_ladder_below_reset),
	KUNIT_CASE(three_cuts_are_all_until_a_minute_of_health_but_restart_cuts),
	KUNIT_CASE(no_cut_if_it_is_forbidden_or_reports_still_come),
	KUNIT_CASE(silent_part_is_held_for_900_ms_after_the_last_time_out),
	{}
};

PURE_SUITE("ladder", ladder);
