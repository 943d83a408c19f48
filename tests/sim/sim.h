/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A simulated HID-over-I2C device, and the board that it is soldered to. It is
 * written from the protocol, and shares no code with the driver.
 *
 * model.c	the protocol, strictly: what it does not allow is a violation
 * habits.c	how real devices and buses depart from it
 * power.c	the power rail, and what firmware does to it
 * reports.c	the report queue, and what feeds it
 * touchpad.c	the default device
 * control.c	the switches and counters by name
 * cues.c	lines of control that wait for a time or an event
 * vendor.c	a part's own driver
 * board.c	an I2C adapter and a GPIO interrupt controller
 * laptop.c	the board behind ACPI and debugfs, for QEMU
 * tree.c	the board behind a device tree, with supplies and a reset line
 */
#ifndef HIDSIM_H
#define HIDSIM_H

#include <linux/gpio/driver.h>
#include <linux/hid.h>
#include <linux/hrtimer.h>
#include <linux/i2c.h>
#include <linux/prandom.h>
#include <linux/spinlock.h>

#if __has_include("linux/hex.h")
#include <linux/hex.h>
#endif

#ifdef HIDSIM_OLD_HRTIMER
static inline void hrtimer_setup(struct hrtimer *timer,
				 enum hrtimer_restart (*function)(struct hrtimer *timer),
				 clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}
#endif

#define SIM_PINS		16
#define SIM_DESC_SIZE		30
#define SIM_MAX_REPORT_DESC	8192
#define SIM_MAX_QUEUE		64
#define SIM_LOG_SIZE		(512 * 1024)

/* Words of the HID descriptor, by offset */
enum sim_field {
	SIM_REPORT_DESC_LENGTH = 4, SIM_REPORT_DESC_REG = 6, SIM_MAX_INPUT = 10,
	SIM_OUTPUT_REG = 12, SIM_MAX_OUTPUT = 14, SIM_COMMAND_REG = 16, SIM_DATA_REG = 18,
	SIM_VENDOR = 20, SIM_PRODUCT = 22, SIM_RESERVED = 26,
};

/* Report types, as on the wire */
enum { SIM_INPUT = 1, SIM_OUTPUT, SIM_FEATURE };

enum sim_line {
	SIM_LINE_SOUND,
	SIM_LINE_DEAD,		/* never asserted */
	SIM_LINE_UNDELIVERED,	/* the level is right, and no interrupt comes */
	SIM_LINE_STUCK,		/* always asserted */
	SIM_LINE_UNSET,		/* undelivered, until the GPIO's trigger is set again */
};

enum sim_hang {
	SIM_NOT_HUNG,
	SIM_HUNG_REFUSING,	/* no transfer is acknowledged, and the line is idle */
	SIM_HUNG_ASSERTING,	/* the same, with the line asserted */
	SIM_HUNG_SILENT,	/* transfers are acknowledged; no report or sentinel comes */
};

enum sim_rail { SIM_RAIL_ALWAYS_ON, SIM_RAIL_METHODS, SIM_RAIL_RESOURCE };
enum sim_log { SIM_LOG_NOTHING, SIM_LOG_ALL, SIM_LOG_WRITES };
enum sim_event { SIM_ON_SLEEP, SIM_ON_WAKE, SIM_ON_RESET, SIM_ON_WRITE, SIM_ON_MODE, SIM_ON_TIME };
enum sim_empty { SIM_EMPTY_ZERO, SIM_EMPTY_ONES, SIM_EMPTY_REPEAT, SIM_EMPTY_ERROR };
enum sim_damage { SIM_INTACT, SIM_ZEROS, SIM_ONES, SIM_CUT_SHORT, SIM_ONE_BYTE };
enum sim_aml { SIM_AML_DSM = 1, SIM_AML_PS0, SIM_AML_PS3, SIM_AML_ON, SIM_AML_OFF };

/* The default touchpad's report IDs. A stroke's nth report has X = SIM_STROKE_X + n. */
enum { SIM_ID_MOUSE = 1, SIM_ID_TOUCH, SIM_ID_MODE, SIM_ID_SWITCHES, SIM_ID_CAPS, SIM_ID_BLOB };
#define SIM_STROKE_X		100
#define SIM_TOUCHPAD_MODE	3

#define NAME(name) name,

struct sim_switches {
	u32
#include "switches.h"
	end;
};

struct sim_counters {
	u32
#include "counters.h"
	end;
};

#undef NAME

struct sim_report {
	struct list_head entry;
	ktime_t at;		/* in a script: when to queue it */
	u16 length;		/* what the frame claims */
	u16 size;
	u8 data[];
};

struct sim_device {
	spinlock_t lock;	/* guards everything here */
	struct sim_gpio *gpio;
	unsigned int pin;
	struct hrtimer reset_timer, feed_timer, flood_timer, release_timer, cue_timer;
	struct timer_list tick_timer;
	char *text;		/* the log */
	size_t text_size;
	struct list_head queue, script, cues;
	struct sim_report *last, *mouse, *value[SIM_FEATURE + 1][HID_MAX_IDS];
	ktime_t script_start;

	/* From here on, "defaults" clears everything. */
	struct sim_switches set;
	struct sim_counters count;
	u8 desc[SIM_DESC_SIZE];
	u8 report_desc[SIM_MAX_REPORT_DESC];
	size_t report_desc_size;
	bool numbered;
	int bits[SIM_FEATURE + 1][HID_MAX_IDS];
	u8 registers[256];
	struct rnd_state random;

	bool asleep, resetting, sentinel_due, dozing, dead, flooding, lingering;
	bool has_slept, on_since_reset, report_desc_read, late_on, had_output;
	bool unpowered, wake_due, had_get, just_read, misled, resting;
	ktime_t cut_at, held_until;
	ktime_t on_at, slept_at, wakes_at, bus_down_until, on_refused_until;
	ktime_t mode_set_at, stroke_at;
	unsigned int queue_length, stroke_left, stroke_position, since_stray;
};

struct sim_pin {
	struct sim_device *device;
	struct hrtimer timer;
	unsigned int irq, type;
	bool high, masked, latched, wake;
};

struct sim_gpio {
	raw_spinlock_t lock;	/* guards the pins, inside a device's lock */
	struct gpio_chip chip;
	struct irq_domain *domain;
	struct sim_pin pins[SIM_PINS];
};

static inline u16 sim_word(const u8 *bytes)
{
	return bytes[0] | bytes[1] << 8;
}

static inline void sim_put_word(u8 *bytes, u16 word)
{
	bytes[0] = word & 0xff;
	bytes[1] = word >> 8;
}

static inline bool sim_within(ktime_t since, u32 ms)
{
	return ms && ktime_before(ktime_get(), ktime_add_ms(since, ms));
}

static inline bool sim_chance(struct sim_device *sim, u32 percent)
{
	return percent && prandom_u32_state(&sim->random) % 100 < percent;
}

/* For tests. These take the lock. */
int sim_device_init(struct sim_device *sim, struct sim_gpio *gpio, unsigned int pin);
void sim_device_free(struct sim_device *sim);
int sim_control(struct sim_device *sim, char *line);
void sim_status(struct sim_device *sim, struct seq_file *out);
void sim_aml_event(struct sim_device *sim, enum sim_aml event);
void sim_resource_event(struct sim_device *sim, unsigned int resource, enum sim_aml event);
int sim_vendor_driver(bool loaded);
void sim_gpio_init(struct sim_gpio *gpio);
int sim_gpio_add(struct sim_gpio *gpio, struct device *parent);
void sim_gpio_remove(struct sim_gpio *gpio);
void sim_adapter_init(struct i2c_adapter *adapter, struct sim_device *sim);
int sim_tree_add(struct sim_device *sim, struct sim_gpio *gpio);
void sim_tree_remove(void);

/* Among the parts of the model. The lock is held. */
__printf(2, 3) void sim_log(struct sim_device *sim, const char *format, ...);
void sim_log_failure(struct sim_device *sim, const struct i2c_msg *msg, int err);
int sim_transfer(struct sim_device *sim, struct i2c_msg *msgs, int count);
void sim_begin_reset(struct sim_device *sim);
void sim_forget_settings(struct sim_device *sim);
void sim_store(struct sim_device *sim, int type, u8 id, const u8 *data, size_t size);
void sim_parse_report_desc(struct sim_device *sim);
bool sim_wants_attention(struct sim_device *sim);
void sim_drive_line(struct sim_device *sim);
void sim_pin_set(struct sim_device *sim, bool high);
enum hrtimer_restart sim_reset_done(struct hrtimer *timer);
enum hrtimer_restart sim_release(struct hrtimer *timer);

int sim_act(struct sim_device *sim, char *argument);
int sim_cue_add(struct sim_device *sim, const char *kind, char *rest);
void sim_cue(struct sim_device *sim, enum sim_event event);
void sim_cues_drop(struct sim_device *sim);
enum hrtimer_restart sim_cue_time(struct hrtimer *timer);

void sim_set_power(struct sim_device *sim, bool on);

int sim_bus_fault(struct sim_device *sim, u16 address);
void sim_damage(struct sim_device *sim, enum sim_damage damage, u8 *buf, size_t size);
void sim_spoil(struct sim_device *sim, bool hid, u8 *buf, size_t size);
int sim_habits_power_on(struct sim_device *sim);
bool sim_ignores(struct sim_device *sim, bool reset);
bool sim_mute(struct sim_device *sim);
void sim_kill(struct sim_device *sim, const char *why);
void sim_rmi_output(struct sim_device *sim, const u8 *data, size_t size);
enum hrtimer_restart sim_flood(struct hrtimer *timer);

struct sim_report *sim_report_new(const u8 *data, size_t size);
void sim_queue_frame(struct sim_device *sim, u16 length, const u8 *data, size_t size);
void sim_queue(struct sim_device *sim, const u8 *data, size_t size);
void sim_touch(struct sim_device *sim, const u8 *data, size_t size);
void sim_flush(struct list_head *reports);
enum hrtimer_restart sim_feed(struct hrtimer *timer);

void sim_touchpad_init(struct sim_device *sim);
void sim_touchscreen_init(struct sim_device *sim);
u8 sim_touchpad_mode(struct sim_device *sim);
void sim_touchpad_step(struct sim_device *sim, unsigned int position, bool down);

#endif
