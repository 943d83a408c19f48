// SPDX-License-Identifier: GPL-2.0
/*
 * Seeded properties of input/judge.c. A run plays line.c's part on a clock of its
 * own: it gives the ticks that are due, makes the reads that the verdicts ask for,
 * and keeps its own record of what would be proof.
 */

#include "rig.h"

#define SEEDS		200
#define READ_US		400
#define MS(ms)		ms_to_ktime(ms)

struct run {
	struct kunit *test;
	int seed;
	struct hidi2c_judge judge;
	struct hidi2c_event standing;
	ktime_t now, due;
	/* Fills in what a read finds. */
	void (*device)(struct run *run, struct hidi2c_event *e);
	int frame;

	unsigned int polls, reports, delivered, seen[HIDI2C_CAUSES];
	ktime_t failing_since, barren_since, last_irq;
	bool touched;	/* when the reads began to fail */
	bool woke;	/* and there has been no report or RESET since */
};

static const int nothings[] = {
	HIDI2C_FRAME_ZERO, HIDI2C_FRAME_ONES, HIDI2C_FRAME_BARE, HIDI2C_FRAME_BAD,
};

static void check_proof(struct run *run, unsigned long evidence)
{
	if (evidence & BIT(HIDI2C_CAUSE_HANG))
		KUNIT_ASSERT_TRUE_MSG(run->test, run->failing_since &&
				      run->now - run->failing_since >=
				      MS(run->touched ? 5000 : 30000), "seed %d", run->seed);
	if (evidence & BIT(HIDI2C_CAUSE_RELAPSE)) {
		KUNIT_ASSERT_TRUE_MSG(run->test, run->woke && run->barren_since &&
				      run->now - run->barren_since >= MS(100),
				      "seed %d", run->seed);
		run->woke = false;
	}
}

static struct hidi2c_verdict judge(struct run *run, struct hidi2c_event *e)
{
	struct hidi2c_verdict v;
	unsigned int cause;

	e->now = run->now;
	v = hidi2c_judge(&run->judge, e);
	run->due = v.due;
	run->delivered += v.release + v.deliver;
	run->woke &= !v.deliver;
	check_proof(run, v.evidence);
	for_each_set_bit(cause, &v.evidence, HIDI2C_CAUSES)
		run->seen[cause]++;
	if (v.evidence & BIT(HIDI2C_CAUSE_MOUSE_MODE))
		run->standing.mode_at = run->now;
	return v;
}

static void tell(struct run *run, enum hidi2c_happening what)
{
	struct hidi2c_event e = run->standing;

	e.what = what;
	run->woke = what == HIDI2C_EV_SLEEP || (run->woke && what != HIDI2C_EV_RESET);
	judge(run, &e);
}

static void read(struct run *run, enum hidi2c_happening what)
{
	struct hidi2c_event e = run->standing;

	e.what = what;
	e.began = run->now;
	e.level_before = what == HIDI2C_EV_INTERRUPT && e.level ? HIDI2C_LEVEL_ASSERTED : e.level;
	run->device(run, &e);
	run->now += e.frame == -ETIMEDOUT ? MS(1000) : READ_US * NSEC_PER_USEC;
	run->polls += what == HIDI2C_EV_POLL;
	run->reports += e.frame == HIDI2C_FRAME_REPORT;

	if (e.frame >= 0)
		run->touched = false;
	run->touched |= e.frame < 0 && e.contact;
	run->failing_since = e.frame < 0 ? run->failing_since ?: run->now : 0;
	if (what == HIDI2C_EV_INTERRUPT) {
		if (e.frame == HIDI2C_FRAME_REPORT || e.began - run->last_irq >= MS(2))
			run->barren_since = 0;
		if (e.frame != HIDI2C_FRAME_REPORT)
			run->barren_since = run->barren_since ?: e.began;
		run->last_irq = run->now;
	}
	judge(run, &e);
}

static bool masked(const struct run *run)
{
	return run->standing.blind || hidi2c_judge_source(&run->judge) == HIDI2C_SOURCE_STUCK;
}

static void interrupt(struct run *run)
{
	if (!masked(run))
		read(run, HIDI2C_EV_INTERRUPT);
}

static void pass(struct run *run, ktime_t time)
{
	ktime_t end = run->now + time;

	/* The first tick stands for the watch's. */
	run->due = run->now;
	while (run->due <= end && run->now <= end) {
		struct hidi2c_event e = run->standing;

		run->now = max(run->now, run->due);
		e.what = HIDI2C_EV_TICK;
		if (judge(run, &e).read)
			read(run, HIDI2C_EV_POLL);
		else	/* The poller has real-time priority, and must not spin. */
			KUNIT_ASSERT_GT_MSG(run->test, run->due, run->now, "seed %d", run->seed);
	}
	run->now = max(run->now, end);
}

static void any_frame(struct run *run, struct hidi2c_event *e)
{
	e->frame = run->frame;
	e->kind = random_below(3);
	e->same = random_below(4);
}

static struct run begin(struct kunit *test, int seed)
{
	struct run run = {
		.test = test, .seed = seed, .now = MS(1000000), .device = any_frame,
		.standing = { .on = true, .open = true, .heal = true, .mode_at = MS(1) },
	};

	random_seed(seed);
	run.standing.level = random_below(2) ? HIDI2C_LEVEL_IDLE : HIDI2C_LEVEL_UNKNOWN;
	tell(&run, HIDI2C_EV_START);
	return run;
}

static void one_episode(struct run *run, bool failures)
{
	static const int errors[] = { -EREMOTEIO, -EAGAIN, -ETIMEDOUT };
	unsigned int choice = random_below(8);
	ktime_t gap = random_below(2) ? 0 : random_below(10000) * NSEC_PER_USEC;

	run->frame = choice < 3 ? HIDI2C_FRAME_REPORT : nothings[random_below(4)];
	if (failures && choice > 5)
		run->frame = errors[random_below(3)];
	run->standing.contact = !random_below(3);
	run->standing.open = random_below(8);
	if (run->standing.level)
		run->standing.level = random_below(4) ? HIDI2C_LEVEL_IDLE : HIDI2C_LEVEL_ASSERTED;

	if (!random_below(4)) {
		tell(run, HIDI2C_EV_SLEEP);
		tell(run, HIDI2C_EV_START);
	} else if (!random_below(8)) {
		tell(run, HIDI2C_EV_RESET);
		if (random_below(2))
			interrupt(run);
		tell(run, random_below(2) ? HIDI2C_EV_RESET_OVER : HIDI2C_EV_NO_SENTINEL);
	}

	for (int left = random_below(1 << random_below(10)); left; left--) {
		interrupt(run);
		if (gap)
			pass(run, gap);
	}
	pass(run, MS(random_below(1 << random_below(run->frame < 0 ? 17 : 8))));
}

/* check_proof() is the test. The counts show that the runs reach every verdict. */
static void only_proof_earns_the_ladder(struct kunit *test)
{
	static const enum hidi2c_cause verdicts[] = {
		HIDI2C_CAUSE_SELF_RESET, HIDI2C_CAUSE_LATE_ANSWER, HIDI2C_CAUSE_MOUSE_MODE,
		HIDI2C_CAUSE_BUS, HIDI2C_CAUSE_LOST_IRQ, HIDI2C_CAUSE_STORM, HIDI2C_CAUSE_RELAPSE,
		HIDI2C_CAUSE_HANG,
	};
	unsigned int seen[HIDI2C_CAUSES] = {};

	for (int seed = 1; seed <= SEEDS; seed++) {
		struct run run = begin(test, seed);

		for (int i = 0; i < 30; i++)
			one_episode(&run, true);
		KUNIT_ASSERT_LE_MSG(test, run.delivered, run.reports, "seed %d", seed);
		for (int cause = 0; cause < HIDI2C_CAUSES; cause++)
			seen[cause] += run.seen[cause];
	}
	for (int i = 0; i < ARRAY_SIZE(verdicts); i++)
		KUNIT_EXPECT_GT_MSG(test, seen[verdicts[i]], 0, "cause %d", verdicts[i]);
}

/* Anything but reads that fail for seconds, and a storm from the moment of waking. */
static void hints_alone_never_earn_the_ladder(struct kunit *test)
{
	for (int seed = 1; seed <= SEEDS; seed++) {
		struct run run = begin(test, seed);

		for (int i = 0; i < 200; i++) {
			bool waking = !random_below(20);

			if (waking) {
				tell(&run, HIDI2C_EV_SLEEP);
				tell(&run, HIDI2C_EV_START);
			}
			run.standing.contact = random_below(2);
			run.frame = random_below(2) ? -EREMOTEIO : HIDI2C_FRAME_REPORT;
			interrupt(&run);
			pass(&run, MS(random_below(run.frame < 0 ? 4800 : 50)));
			run.frame = nothings[random_below(4)];
			for (int left = random_below(100); left; left--)
				interrupt(&run);
			pass(&run, MS(30));
		}
		KUNIT_ASSERT_EQ_MSG(test, run.seen[HIDI2C_CAUSE_HANG] +
				    run.seen[HIDI2C_CAUSE_RELAPSE], 0, "seed %d", seed);
	}
}

/* Whatever went before, a device whose interrupt works again soon costs nothing at rest. */
static void every_poll_ends(struct kunit *test)
{
	for (int seed = 1; seed <= SEEDS; seed++) {
		struct run run = begin(test, seed);

		for (int i = 0; i < 10; i++)
			one_episode(&run, true);

		run.standing.open = true;
		run.frame = nothings[random_below(4)];
		pass(&run, MS(2100));
		run.frame = HIDI2C_FRAME_REPORT;
		interrupt(&run);

		/* The finger and the level may go on giving hints that are wrong. */
		run.frame = nothings[random_below(4)];
		run.polls = 0;
		for (int i = 0; i < 50; i++)
			pass(&run, MS(100));
		KUNIT_ASSERT_LE_MSG(test, run.polls, 4, "seed %d", seed);
		KUNIT_ASSERT_EQ_MSG(test, run.due, KTIME_MAX, "seed %d", seed);
	}
}

static void mouse(struct run *run, struct hidi2c_event *e)
{
	e->frame = e->what == HIDI2C_EV_INTERRUPT ? HIDI2C_FRAME_REPORT : HIDI2C_FRAME_ZERO;
	e->kind = HIDI2C_KIND_MOUSE;
}

/* Each replay may be answered by the next hint, after any pause. */
static void acts_that_bring_their_own_evidence_end_after_three(struct kunit *test)
{
	for (int seed = 1; seed <= SEEDS; seed++) {
		struct run run = begin(test, seed);

		run.device = mouse;
		run.standing.contact = true;
		for (int wake = 1; wake <= 2; wake++) {
			for (int i = 0; i < 100; i++) {
				interrupt(&run);
				pass(&run, MS(random_below(400)));
			}
			KUNIT_ASSERT_EQ(test, run.seen[HIDI2C_CAUSE_MOUSE_MODE], 3 * wake);
			KUNIT_ASSERT_EQ(test, run.polls, 3 * wake);
			tell(&run, HIDI2C_EV_SLEEP);
			tell(&run, HIDI2C_EV_START);
		}
	}
}

static void line_that_is_stuck_for_good_gets_one_reset_and_few_reads(struct kunit *test)
{
	struct run run = begin(test, 1);

	run.frame = HIDI2C_FRAME_ONES;
	for (int wake = 0; wake < 5; wake++) {
		unsigned int interrupts = 0;

		tell(&run, HIDI2C_EV_SLEEP);
		tell(&run, HIDI2C_EV_START);
		run.polls = 0;
		for (int ms = 0; ms < 10000; ms += 10) {
			for (; !masked(&run); interrupts++)
				interrupt(&run);
			pass(&run, MS(10));
		}
		KUNIT_EXPECT_LE(test, interrupts, (wake ? 8 : 251) + 5 * 8);
		KUNIT_EXPECT_LE(test, run.polls, 500);
	}
	KUNIT_EXPECT_EQ(test, run.seen[HIDI2C_CAUSE_RELAPSE], 1);
	KUNIT_EXPECT_EQ(test, run.seen[HIDI2C_CAUSE_STORM], 1);
}

/* Even if it was not yet masked. */
static void line_that_stuck_just_before_sleep_gets_no_reset(struct kunit *test)
{
	struct run run = begin(test, 1);

	run.frame = HIDI2C_FRAME_ONES;
	for (int i = 0; i < 20; i++)
		interrupt(&run);
	KUNIT_ASSERT_FALSE(test, masked(&run));

	tell(&run, HIDI2C_EV_SLEEP);
	run.now += MS(1000);
	tell(&run, HIDI2C_EV_START);
	while (!masked(&run))
		interrupt(&run);
	KUNIT_EXPECT_EQ(test, run.seen[HIDI2C_CAUSE_RELAPSE], 0);
}

static void new_report(struct run *run, struct hidi2c_event *e)
{
	e->frame = HIDI2C_FRAME_REPORT;
}

static void device_with_a_new_report_at_every_read_is_polled_with_pauses(struct kunit *test)
{
	struct run run = begin(test, 1);

	run.device = new_report;
	run.standing.blind = true;
	pass(&run, MS(1000));
	KUNIT_EXPECT_GE(test, run.delivered, 125);
	KUNIT_EXPECT_LE(test, run.polls, 400);
}

static struct kunit_case judging[] = {
	KUNIT_CASE(only_proof_earns_the_ladder),
	KUNIT_CASE(hints_alone_never_earn_the_ladder),
	KUNIT_CASE(every_poll_ends),
	KUNIT_CASE(acts_that_bring_their_own_evidence_end_after_three),
	KUNIT_CASE(line_that_is_stuck_for_good_gets_one_reset_and_few_reads),
	KUNIT_CASE(line_that_stuck_just_before_sleep_gets_no_reset),
	KUNIT_CASE(device_with_a_new_report_at_every_read_is_polled_with_pauses),
	{}
};

PURE_SUITE("judge", judging);
