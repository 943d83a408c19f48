/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the tests stand on: the real core, between the real I2C and HID cores,
 * driving the simulated device. Time is simulated too, so sleeping is free.
 *
 * rig.c	the board, and the test's hands on the model, sysfs and sleep
 * front.c	the I2C driver, in place of the ACPI one
 * listener.c	an input handler, in place of evdev
 * customer.c	a HID driver that can be made demanding
 * spy.c	the kernel's allocations and its log
 * devices.c	descriptors for the model
 *
 * A test in a RIG_SUITE() also fails if the model saw a violation, or if memory,
 * the interrupt or a child device is left once the device is unplugged.
 */
#ifndef HIDI2C_RIG_H
#define HIDI2C_RIG_H

#include <kunit/test.h>
#include <linux/delay.h>
#include <linux/input.h>

#include "life/life.h"
#include "sim.h"

#define RIG_NAME	"TEST0001:00"
/* Long enough for a start or a recovery in which nothing goes wrong */
#define SETTLE_MS	300
/* By when a device that never works has been let go */
#define LET_GO_MS	15000

#define RIG_SUITE(title, cases)						\
	static struct kunit_suite cases##_suite = {			\
		.name = title,						\
		.init = rig_init,					\
		.exit = rig_exit,					\
		.test_cases = cases,					\
	};								\
	kunit_test_suite(cases##_suite)

#define PURE_SUITE(title, cases)					\
	static struct kunit_suite cases##_suite = {			\
		.name = title,						\
		.test_cases = cases,					\
	};								\
	kunit_test_suite(cases##_suite)

/* A test that runs once for each row of @table, whose rows have a name. */
#define TABLE(table)		KUNIT_ARRAY_PARAM_DESC(table##_rows, table, name)
#define TABLE_CASE(test, table)	KUNIT_CASE_PARAM(test, table##_rows_gen_params)
#define ROW(table)		((typeof(&(table)[0]))test->param_value)

#define EXPECT_WIRE(text)	KUNIT_EXPECT_STREQ(test, wire(), text)
#define EXPECT_STATE(text)	KUNIT_EXPECT_STREQ(test, attribute("state"), text)
#define EXPECT_WORKS()		KUNIT_EXPECT_TRUE(test, touchpad_works())

struct rig {
	struct sim_device sim;
	struct sim_gpio gpio;
	struct i2c_adapter adapter;
	struct i2c_board_info info;	/* may be changed before plug() */
	struct i2c_client *client;
	bool has_switch;		/* likewise: the front end can cut the power */
	bool suspended;
};

extern struct rig rig;

/* rig.c */
int rig_init(struct kunit *test);
void rig_exit(struct kunit *test);
__printf(1, 2) void model(const char *format, ...);
void model_bytes(const char *name, const void *data, size_t size);
const char *wire(void);
size_t unhex(u8 *out, const char *text);
const char *hex(const void *data, int size);
void plug(void);
void unplug(void);
void start(void);
bool bound(void);
struct hid_device *hid_device(void);
void expect_nothing_left(void);
const char *attribute(const char *name);
int counter(const char *name);
int store(const char *name, const char *text);
const char *node_attribute(const char *name);
void ask_for_restart(void);
int set_parameter(const char *text);
const char *parameter(void);
int suspend(void);
void resume(void);
void pass_ms(unsigned int ms);
void random_seed(u64 seed);
u32 random_below(u32 limit);
void random_fill(void *buf, size_t size);

/* front.c */
int front_register(void);
void front_unregister(void);

/* listener.c */
struct heard {
	unsigned int nodes;	/* input devices that have appeared */
	unsigned int touches;	/* reports with a finger down */
	unsigned int presses;
	struct input_dev *leds;	/* the input device that has some */
};

extern struct heard heard;
int listener_register(void);
void listener_unregister(void);
bool anything_pressed(void);
unsigned int swipe(unsigned int reports);
bool touchpad_works(void);

/* customer.c */
struct customer {
	/* What it does */
	bool asks;		/* in probe and reset_resume: writes, and waits for input */
	bool sets_feature;	/* in probe */
	int suspend_error;
	unsigned int dawdle_ms;	/* in probe, reset_resume and remove */

	/* What it saw */
	unsigned int probes, suspends, reset_resumes, answers, reports;
	bool overlapped;	/* two of its callbacks ran at once */
	u8 report[HID_MAX_BUFFER_SIZE];
	int size;
};

extern struct customer customer;
void customer_load(void);
void customer_unload(void);

/* spy.c */
struct spied {
	unsigned int allocations;	/* by the driver or the model, apart from GFP_ATOMIC */
	unsigned int live;		/* all of theirs that are not yet freed */
	unsigned int live_anywhere;	/* the same for the whole kernel */
	unsigned int lines;		/* that the driver has logged */
	char line[256];			/* the last of them */
};

extern struct spied spied;
void spy_start(void);
void spy_stop(void);

/* devices.c */
void be_numbered(void);
void be_unnumbered(void);
void be_keyboard(void);
void be_large(void);

#endif
