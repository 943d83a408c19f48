// SPDX-License-Identifier: GPL-2.0
/*
 * One touchpad, one binding, and a simulated hour of faults, strokes and
 * suspends in random order. After each episode the faults are lifted, and it
 * must work again. KUnit limits a case's time, so each minute is a case. The
 * module parameter "seed" gives other hours.
 */

#include <linux/irq.h>
#include <linux/module.h>

#include "rig.h"

#define MINUTES		60
#define MAX_EVENTS	16	/* in an episode */
#define IDLE_MS		15000	/* no episode begins so near the end of a minute */
#define HEAL_MS		3000
#define MAX_LINES	60	/* in the whole hour */

static unsigned int seed = 1;
module_param(seed, uint, 0444);
MODULE_PARM_DESC(seed, "Chooses the soak's events; if even, the interrupt is an edge");

/* They pile up until SOUND lifts them. A flood lasts until RESET, as it does in life. */
static const char * const faults[] = {
	"self_reset",
	"forget",
	"doze",
	"dozes 1",
	"line 1",
	"line 2",
	"line 3",
	"line 3; empty_read 1",
	"line 3; empty_read 3",
	"line 1; empty_read 2",
	"miss_edges 1",
	"slow_release 1",
	"fail_every 7",
	"fail_count 5",
	"bus_error 11; fail_count 2",
	"bus_error 110; fail_count 1",
	"bus_down 2500",
	"refuse_writes 4",
	"refuse_on_ms 700",
	"flood_us 1000",
	"sleep_forgets 1",
	"deaf_ms 50",
	"no_sentinel 1",
	"chatter 3",
	"reset_us 3000000",
	"report_damage 4; damage_count 1",
	"hid_damage 2; damage_count 1",
	"stray_every 3; stray_length 2",
	"stray_every 5; stray_length 0xa5a5",
};

#define SOUND \
	"dozes 0; line 0; empty_read 0; slow_release 0; fail_every 0; fail_count 0; " \
	"bus_error 121; bus_down 0; refuse_writes 0; refuse_on_ms 0; sleep_forgets 0; " \
	"deaf_ms 0; no_sentinel 0; chatter 0; reset_us 10000; damage_count 0; stray_every 0; " \
	"miss_edges 0; flood_us 0"

static unsigned int nodes;
static ktime_t began;

static void one_event(struct kunit *test)
{
	const char *fault = faults[random_below(ARRAY_SIZE(faults))];
	unsigned int choice = random_below(16);

	if (choice < 8) {
		kunit_info(test, "%s\n", fault);
		model("%s", fault);
	} else if (choice < 10) {
		kunit_info(test, "suspend\n");
		KUNIT_ASSERT_EQ(test, suspend(), 0);
		msleep(random_below(2000));
		resume();
	} else if (choice < 11) {
		kunit_info(test, "restart\n");
		store("restart", "1");
	} else {
		kunit_info(test, "stroke\n");
		model("stroke %u", random_below(25));
	}
	fsleep(random_below(USEC_PER_MSEC << random_below(13)));
}

static void one_episode(struct kunit *test)
{
	for (int left = 1 + random_below(MAX_EVENTS); left; left--)
		one_event(test);

	kunit_info(test, "sound\n");
	model(SOUND);
	msleep(HEAL_MS);
	/* Among other faults a flood proves nothing, and takes the owner's word. */
	if (rig.sim.flooding)
		store("restart", "1");
	/* Some faults only show in use. */
	swipe(10);
	msleep(HEAL_MS);

	EXPECT_WORKS();
	EXPECT_STATE("running");
	KUNIT_EXPECT_STREQ(test, attribute("poll_reason"), "none");
}

static void begin(struct kunit *test)
{
	KUNIT_ASSERT_EQ(test, rig_init(test), 0);
	random_seed(seed);
	model("log 0");
	if (!(seed % 2)) {
		model("pulse 1");
		irq_set_irq_type(rig.info.irq, IRQ_TYPE_EDGE_FALLING);
	}
	start();
	nodes = heard.nodes;
	began = ktime_get();
}

static void touchpad_works_again_after_the_faults_of(struct kunit *test)
{
	long minute = (long)test->param_value;
	u32 transfers;
	ktime_t end;

	if (minute == 1)
		begin(test);

	end = ktime_add_ms(began, minute * 60 * MSEC_PER_SEC);
	while (ktime_ms_delta(end, ktime_get()) > IDLE_MS)
		one_episode(test);

	transfers = rig.sim.count.transfers;
	msleep(max(ktime_ms_delta(end, ktime_get()), 0));
	KUNIT_EXPECT_EQ(test, rig.sim.count.transfers, transfers);
	KUNIT_EXPECT_EQ(test, heard.nodes, nodes);
	KUNIT_EXPECT_EQ(test, xchg(&rig.sim.count.violations, 0), 0);

	if (minute == MINUTES) {
		KUNIT_EXPECT_LE(test, spied.lines, MAX_LINES);
		rig_exit(test);
	}
}

static const void *minutes(struct kunit *test, const void *previous, char *name)
{
	long minute = (long)previous + 1;

	sprintf(name, "minute %ld", minute);
	return minute <= MINUTES ? (void *)minute : NULL;
}

static struct kunit_case soak[] = {
	KUNIT_CASE_PARAM(touchpad_works_again_after_the_faults_of, minutes),
	{}
};

PURE_SUITE("soak", soak);
