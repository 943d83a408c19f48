/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A simulated HID-over-I2C device, and the board that it is soldered to. It is
 * written from the protocol, and shares no code with the driver.
 *
 * model.c	the protocol, strictly: what it does not allow is a violation
 * habits.c	how real devices and buses depart from it
 * reports.c	the report queue, and what feeds it
 * touchpad.c	the default device
 * control.c	the switches and counters by name
 * board.c	an I2C adapter and a GPIO interrupt controller
 * laptop.c	the board behind ACPI and debugfs, for QEMU
 */
#ifndef HIDSIM_H
#define HIDSIM_H

#include <linux/gpio/driver.h>
#include <linux/hid.h>
#include <linux/hrtimer.h>
#include <linux/i2c.h>
#include <linux/prandom.h>
#include <linux/spinlock.h>

#define SIM_PINS		16
#define SIM_DESC_SIZE		30
#define SIM_MAX_REPORT_DESC	8192
#define SIM_MAX_QUEUE		64
#define SIM_LOG_SIZE		(512 * 1024)

/* Words of the HID descriptor, by offset */
enum sim_field {
	SIM_REPORT_DESC_LENGTH = 4, SIM_REPORT_DESC_REG = 6, SIM_MAX_INPUT = 10,
	SIM_OUTPUT_REG = 12, SIM_MAX_OUTPUT = 14, SIM_COMMAND_REG = 16, SIM_DATA_REG = 18,
	SIM_VENDOR = 20, SIM_PRODUCT = 22,
};

/* Report types, as on the wire */
enum { SIM_INPUT = 1, SIM_OUTPUT, SIM_FEATURE };

enum sim_line { SIM_LINE_SOUND, SIM_LINE_DEAD, SIM_LINE_UNDELIVERED, SIM_LINE_STUCK };
enum sim_empty { SIM_EMPTY_ZERO, SIM_EMPTY_ONES, SIM_EMPTY_REPEAT, SIM_EMPTY_ERROR };
enum sim_damage { SIM_INTACT, SIM_ZEROS, SIM_ONES, SIM_CUT_SHORT, SIM_ONE_BYTE };
enum sim_aml { SIM_AML_DSM = 1, SIM_AML_PS0, SIM_AML_PS3, SIM_AML_ON, SIM_AML_OFF };

/* The default touchpad's report IDs. A stroke's nth report has X = SIM_STROKE_X + n. */
enum { SIM_ID_MOUSE = 1, SIM_ID_TOUCH, SIM_ID_MODE, SIM_ID_SWITCHES, SIM_ID_CAPS, SIM_ID_BLOB };
#define SIM_STROKE_X		100
#define SIM_TOUCHPAD_MODE	3

/* All are 0 in a sound device, but for those that "defaults" sets. */
#define SIM_SWITCHES(X) \
	X(log) X(address) X(descriptor_register) X(bus_khz) X(reset_us) X(active_high) \
	X(isa_irq) \
	X(log_at_shutdown)	/* to the console, which outlives the laptop */ \
	X(report_us)		/* between a stroke's reports */ \
	X(queue_depth)		/* a full queue loses its oldest report */ \
	X(line) X(empty_read)	/* enum sim_line, enum sim_empty */ \
	X(pulse)		/* release the line between queued reports, for edges */ \
	X(miss_edges)		/* the GPIO controller misses this many */ \
	X(slow_release)		/* the line stays asserted for one read too many */ \
	X(absent) \
	X(bus_error)		/* the errno of failing transfers; ETIMEDOUT takes 1 s */ \
	X(fail_after) X(fail_count)	/* let so many pass, then fail so many */ \
	X(fail_every) \
	X(refuse_writes)	/* fail this many SET_REPORTs */ \
	X(dozes)		/* asleep, the first transfer only wakes the chip */ \
	X(hid_damage) X(report_damage)	/* enum sim_damage, for that descriptor ... */ \
	X(damage_after) X(damage_count)	/* ... so many reads from now, so many times */ \
	X(no_descriptors)	/* reading them is not acknowledged */ \
	X(no_sentinel) X(sentinel_length) \
	X(chatter)		/* this many reports come before the sentinel */ \
	X(blank_in_reset)	/* the report descriptor reads as zeros until then */ \
	X(blank_ms)		/* ... or for so long after a power-on */ \
	X(deaf_ms)		/* RESET and writes are ignored so long after power-on */ \
	X(deaf_writes_only) \
	X(busy_ms)		/* requests are not acknowledged so long after power-on */ \
	X(refuse_on_ms)		/* after SLEEP, power-on fails for so long */ \
	X(flood_us)		/* after resume, empty interrupts so far apart until RESET */ \
	X(sleep_forgets)	/* SLEEP loses the feature settings */ \
	X(sleep_interrupts)	/* SLEEP is answered with an empty report */ \
	X(min_sleep_ms)		/* an earlier power-on kills it */ \
	X(sleep_read_kills) X(on_after_reset_kills) X(reset_after_sleep_kills) \
	X(needs_on_after_reset) X(needs_late_on) X(needs_output) /* or it sends no input */ \
	X(boot_ms)		/* writes are ignored until so long after that late ON */ \
	X(needs_ps0) X(needs_dsm)	/* or transfers fail; AML clears these */ \
	X(bogus_length)		/* in place of every report's own */ \
	X(stray_every) X(stray_length)	/* a frame of that length after every nth report */ \
	X(rmi)			/* answer hid-rmi's reads from @registers */ \
	X(junk_replies)		/* GET_REPORT is answered with random bytes */

#define SIM_COUNTERS(X) \
	X(violations) X(transfers) X(failed_transfers) X(resets) X(power_ons) X(sleeps) \
	X(gets) X(sets) X(outputs) X(input_reads) X(unasked_reads) X(longest_read) \
	X(descriptor_reads) X(report_descriptor_reads) X(mode_sets) X(ignored_writes) \
	X(queued) X(delivered) X(lost) X(killed) X(wakeups) X(wake_armings) X(dsm_calls) \
	X(line_requests)

#define SIM_U32(name) u32 name;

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
	struct hrtimer reset_timer, feed_timer, flood_timer;
	char *text;		/* the log */
	size_t text_size;

	struct_group(volatile_state,
		     struct { SIM_SWITCHES(SIM_U32) } set;
		     struct { SIM_COUNTERS(SIM_U32) } count;
		     u8 desc[SIM_DESC_SIZE];
		     u8 report_desc[SIM_MAX_REPORT_DESC];
		     size_t report_desc_size;
		     bool numbered;
		     int bits[SIM_FEATURE + 1][HID_MAX_IDS];
		     u8 registers[256];
		     struct rnd_state random;

		     bool asleep, resetting, sentinel_due, dozing, dead, flooding, lingering;
		     bool has_slept, on_since_reset, report_desc_read, late_on, had_output;
		     ktime_t on_at, slept_at, wakes_at, bus_down_until, on_refused_until;
		     ktime_t mode_set_at, stroke_at;
		     unsigned int queue_length, stroke_left, stroke_position, since_stray;
	);
	struct list_head queue, script;
	struct sim_report *last, *value[SIM_FEATURE + 1][HID_MAX_IDS];
	ktime_t script_start;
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
	bytes[0] = word;
	bytes[1] = word >> 8;
}

static inline bool sim_within(ktime_t since, u32 ms)
{
	return ms && ktime_before(ktime_get(), ktime_add_ms(since, ms));
}

/* For tests. These take the lock. */
int sim_device_init(struct sim_device *sim, struct sim_gpio *gpio, unsigned int pin);
void sim_device_free(struct sim_device *sim);
int sim_control(struct sim_device *sim, char *line);
void sim_status(struct sim_device *sim, struct seq_file *out);
void sim_aml_event(struct sim_device *sim, enum sim_aml event);
void sim_gpio_init(struct sim_gpio *gpio);
int sim_gpio_add(struct sim_gpio *gpio, struct device *parent);
void sim_gpio_remove(struct sim_gpio *gpio);
void sim_adapter_init(struct i2c_adapter *adapter, struct sim_device *sim);

/* Among the parts of the model. The lock is held. */
__printf(2, 3) void sim_log(struct sim_device *sim, const char *format, ...);
int sim_transfer(struct sim_device *sim, struct i2c_msg *msgs, int count);
void sim_begin_reset(struct sim_device *sim);
void sim_forget_settings(struct sim_device *sim);
void sim_store(struct sim_device *sim, int type, u8 id, const u8 *data, size_t size);
void sim_parse_report_desc(struct sim_device *sim);
bool sim_wants_attention(struct sim_device *sim);
void sim_drive_line(struct sim_device *sim);
void sim_pin_set(struct sim_device *sim, bool high);
enum hrtimer_restart sim_reset_done(struct hrtimer *timer);

int sim_bus_fault(struct sim_device *sim, u16 address);
void sim_damage(struct sim_device *sim, enum sim_damage damage, u8 *buf, size_t size);
int sim_habits_power_on(struct sim_device *sim);
bool sim_ignores(struct sim_device *sim, bool reset);
bool sim_mute(struct sim_device *sim);
void sim_kill(struct sim_device *sim, const char *why);
void sim_rmi_output(struct sim_device *sim, const u8 *data, size_t size);
enum hrtimer_restart sim_flood(struct hrtimer *timer);

struct sim_report *sim_report_new(const u8 *data, size_t size);
void sim_queue_frame(struct sim_device *sim, u16 length, const u8 *data, size_t size);
void sim_queue(struct sim_device *sim, const u8 *data, size_t size);
void sim_flush(struct list_head *reports);
enum hrtimer_restart sim_feed(struct hrtimer *timer);

void sim_touchpad_init(struct sim_device *sim);
u8 sim_touchpad_mode(struct sim_device *sim);
void sim_touchpad_step(struct sim_device *sim, unsigned int position, bool down);

#endif
