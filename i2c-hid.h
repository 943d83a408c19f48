/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One device, and who may touch which part of it.
 *
 * The owner makes every change of state. It is the device's work item, or a PM
 * or remove callback that has parked that work. The interrupt, the poll and
 * the HID core's requests only report to it, through hidi2c_report_fault().
 *
 * Lock order: awake, the HID device's lock, input.lock, lock. The owner only
 * ever tries the first two, so that it can always be parked.
 */
#ifndef HIDI2C_H
#define HIDI2C_H

#include <linux/cleanup.h>
#include <linux/completion.h>
#include <linux/hid.h>
#include <linux/i2c.h>
#include <linux/kobject.h>
#include <linux/mod_devicetable.h>
#include <linux/mutex.h>
#include <linux/semaphore.h>
#include <linux/wait.h>
#include <linux/workqueue.h>

#include "wire/protocol.h"
#include "quirks/quirks.h"
#include "life/ladder.h"

/* For this long after power-on, some devices acknowledge a write and ignore it. */
#define HIDI2C_SETTLE_MS	60
/* Frames up to this size are carried whatever the report descriptor declares. */
#define HIDI2C_MIN_FRAME	64
#define HIDI2C_RETRY_LOCK_MS	2

struct firmware;
struct gpio_desc;

enum hidi2c_state {
	HIDI2C_STARTING,
	HIDI2C_RUNNING,
	HIDI2C_RECOVERING,
	HIDI2C_SUSPENDED,
	HIDI2C_WAKING,
	HIDI2C_FAILED,
};

enum hidi2c_step {
	HIDI2C_STEP_NONE,
	HIDI2C_STEP_FIRMWARE,
	HIDI2C_STEP_DESCRIPTOR,
	HIDI2C_STEP_POWER,
	HIDI2C_STEP_RESET,
	HIDI2C_STEP_REPORT_DESC,
};

/* What becomes of the HID core's requests. */
enum hidi2c_gate {
	HIDI2C_GATE_SHUT,	/* they fail */
	HIDI2C_GATE_CLOSED,	/* they wait */
	HIDI2C_GATE_AJAR,	/* only writes from hidraw wait */
	HIDI2C_GATE_OPEN,
};

enum hidi2c_input_mode {
	HIDI2C_INPUT_OFF,
	HIDI2C_INPUT_LISTEN,	/* to the interrupt alone */
	HIDI2C_INPUT_ON,
};

/* Where reports come from: the interrupt, or the poll for one of these reasons. */
enum hidi2c_source {
	HIDI2C_SOURCE_IRQ,
	HIDI2C_SOURCE_UNPROVEN,		/* no interrupt has come yet */
	HIDI2C_SOURCE_DEAD,		/* reports came without one */
	HIDI2C_SOURCE_UNDELIVERED,	/* the line asserted without one */
	/* From here on the interrupt is masked. */
	HIDI2C_SOURCE_STUCK,
	HIDI2C_SOURCE_QUIRK,
	HIDI2C_SOURCE_NO_IRQ,
};

enum hidi2c_counter {
	HIDI2C_COUNT_INTERRUPTS,
	HIDI2C_COUNT_POLLS,
	HIDI2C_COUNT_REPORTS,
	HIDI2C_COUNT_EMPTY_READS,
	HIDI2C_COUNT_BARE_FRAMES,
	HIDI2C_COUNT_BAD_LENGTHS,
	HIDI2C_COUNT_BUS_ERRORS,
	HIDI2C_COUNT_RESETS,
	HIDI2C_COUNT_RECOVERIES,	/* one for each enum hidi2c_cause */
	HIDI2C_COUNTERS = HIDI2C_COUNT_RECOVERIES + HIDI2C_CAUSES
};

/* What firmware says. The core needs the first three; the rest is for diagnosis. */
struct hidi2c_facts {
	char id[ACPI_ID_LEN];
	int descriptor_register;	/* negative if there is none */
	/* Requests the interrupt's GPIO, or gives NULL. Optional. */
	struct gpio_desc *(*get_line)(struct device *dev);

	char subsystem_id[ACPI_ID_LEN];
	int dsm_functions;		/* negative if unknown */
	unsigned int bus_speed;
	const char *irq_resource, *irq_trigger, *irq_polarity;
};

/* What the module remembers of a firmware node, bound or not. node.c locks it. */
struct hidi2c_node {
	struct kobject kobj;
	struct list_head entry;
	struct hidi2c_facts facts;
	struct hidi2c_descriptor desc;
	int desc_size;
	enum hidi2c_step failed_step;
	int error;
	struct device *declined;
	struct work_struct let_go;
};

/* What delivery needs from the HID core's reports, which a driver swap frees. */
struct hidi2c_layout {
	bool numbered;
	u16 size[HID_MAX_IDS];		/* of input reports, with the ID */
	DECLARE_BITMAP(mouse, HID_MAX_IDS);
	DECLARE_BITMAP(touch, HID_MAX_IDS);
	u8 mouse_buttons;		/* their bits in the first byte */
};

/* Tells a pad that fell back to mouse reports from one with a pointing stick. */
struct hidi2c_mode_watch {
	bool touchpad;			/* touchpad mode was asked for */
	bool strayed;			/* and mouse reports came since */
	bool stick;
	unsigned int tries;
	ktime_t quiet_until;
};

struct hidi2c_input {
	/* Guards all below. Held from a read to its delivery, so it pauses input. */
	struct mutex lock;
	struct delayed_work poll;
	struct delayed_work watch;
	enum hidi2c_input_mode mode;
	enum hidi2c_source source;

	int irq;			/* 0 until requested */
	bool edge, unmasked;
	struct gpio_desc *line;
	bool seen_asserted, seen_idle;
	unsigned int unannounced;	/* reports polled from an unproven line */

	bool resetting;			/* the sentinel is awaited */
	ktime_t reset_at, sent_at, answered_at;
	bool crossed;			/* its interrupt came before RESET was out */
	unsigned int zeros;		/* unasked sentinels, yet to be judged */
	ktime_t zeros_since;
	bool trails;			/* a zero has followed hard on another frame */

	unsigned int barren;		/* interrupts in a row that brought nothing */
	ktime_t barren_since, last_irq, last_report;
	ktime_t retry_at;		/* when to try a stuck line again */
	ktime_t suspect_until;

	u8 *frame, *previous;		/* both of hidi2c.max_frame bytes */
	size_t length, previous_length;
	unsigned int equal;		/* polls in a row that read @previous again */
	bool repeats;			/* that is how this device says "nothing" */

	struct hidi2c_layout layout;
	struct hidi2c_mode_watch modes;
};

struct hidi2c {
	/* Fixed from probe on */
	struct i2c_client *client;
	struct device *dev;
	struct hidi2c_node *node;
	struct hidi2c_facts facts;

	/* Anyone's */
	struct delayed_work work;
	wait_queue_head_t wait;		/* for @parked, @gate and the sentinel */
	unsigned long evidence;		/* bits of enum hidi2c_cause */
	atomic_t counters[HIDI2C_COUNTERS];
	atomic_t probing;		/* probe can still refuse the device */
	struct completion first_try;
	struct semaphore awake;		/* PM holds it from prepare to complete */
	bool parked;
	bool opened;
	bool hidraw_open;

	/* The owner's. It changes @desc only with input off and the gate closed. */
	enum hidi2c_state state;
	struct hidi2c_ladder ladder;
	struct hidi2c_descriptor desc;
	struct hid_device *hid;		/* changed under input.lock */
	struct task_struct *caller;	/* the owner, while it calls a HID driver */
	bool overrides_loaded;
	const struct hidi2c_descriptor *desc_override;
	const struct firmware *desc_file, *report_desc_file;
	u8 *report_desc;		/* from step 5 until the HID core has it */
	size_t report_desc_size;
	enum hidi2c_step step;
	unsigned int doubts;		/* tries that a descriptor has failed */
	bool slow;			/* this try waits out HIDI2C_SETTLE_MS */
	bool reset_unconfirmed;
	bool powered;
	bool was_reset;			/* and the HID driver does not know yet */
	bool lost_settings;		/* that reset came after @configured */
	bool wake_irq_cleared;

	/* Guards all below, and is held across each request's transfer. */
	struct mutex lock;
	enum hidi2c_gate gate;
	ktime_t gate_deadline;
	ktime_t settled_at;
	ktime_t raw_write_at;
	bool wrote_early;		/* before @settled_at, so it may be lost */
	bool configured;		/* the HID driver has set a feature */
	size_t max_frame;		/* changed under input.lock too */
	unsigned long quirks, known_quirks;
	struct hidi2c_quirk_edit quirk_edit;

	struct hidi2c_input input;
};

static inline bool hidi2c_quirk(const struct hidi2c *ih, unsigned long quirk)
{
	return READ_ONCE(ih->quirks) & quirk;
}

static inline void hidi2c_update_quirks(struct hidi2c *ih)
{
	lockdep_assert_held(&ih->lock);
	WRITE_ONCE(ih->quirks, hidi2c_quirks_apply(ih->known_quirks, &ih->quirk_edit));
}

static inline void hidi2c_count(struct hidi2c *ih, enum hidi2c_counter counter)
{
	atomic_inc(&ih->counters[counter]);
}

static inline unsigned int hidi2c_counted(struct hidi2c *ih, enum hidi2c_counter counter)
{
	return atomic_read(&ih->counters[counter]);
}

static inline void hidi2c_report_fault(struct hidi2c *ih, enum hidi2c_cause cause)
{
	if (!test_and_set_bit(cause, &ih->evidence))
		mod_delayed_work(system_unbound_wq, &ih->work, 0);
}

static inline ktime_t hidi2c_in_ms(unsigned int ms)
{
	return ktime_add_ms(ktime_get(), ms);
}

/* Never negative, which an hrtimer would take for an overflow and wait for ever. */
static inline ktime_t hidi2c_time_to(ktime_t time)
{
	return max_t(ktime_t, ktime_sub(time, ktime_get()), 0);
}

/* How the owner sleeps. Return: 0, or -ECANCELED once it is to be parked. */
static inline int hidi2c_sleep_until(struct hidi2c *ih, ktime_t time)
{
	wait_event_hrtimeout(ih->wait, READ_ONCE(ih->parked), hidi2c_time_to(time));
	return READ_ONCE(ih->parked) ? -ECANCELED : 0;
}

/* For what must not meet a system sleep: adding or removing children, reading files. */
static inline int hidi2c_stay_awake(struct hidi2c *ih)
{
	while (down_trylock(&ih->awake))
		if (hidi2c_sleep_until(ih, hidi2c_in_ms(HIDI2C_RETRY_LOCK_MS)))
			return -ECANCELED;
	return 0;
}

/* dsm.c */
union acpi_object;
int hidi2c_dsm_decode(const union acpi_object *answer);
int hidi2c_dsm_functions(struct device *dev);
int hidi2c_dsm_register(struct device *dev);

/* crs.c */
void hidi2c_crs_describe(struct device *dev, struct hidi2c_facts *facts);
struct gpio_desc *hidi2c_crs_get_line(struct device *dev);

/* sysfs.c */
extern const struct attribute_group *hidi2c_groups[];

/* i2c-hid-core.c */
int hidi2c_probe(struct i2c_client *client, struct hidi2c_node *node,
		 const struct hidi2c_facts *facts);
void hidi2c_remove(struct i2c_client *client);
void hidi2c_shutdown(struct i2c_client *client);
int hidi2c_prepare(struct device *dev);
int hidi2c_suspend(struct device *dev);
int hidi2c_resume(struct device *dev);
void hidi2c_complete(struct device *dev);
extern const char * const hidi2c_state_names[];

/* enumerate.c */
int hidi2c_run_steps(struct hidi2c *ih, enum hidi2c_rung rung);
int hidi2c_power_on(struct hidi2c *ih);
void hidi2c_power_off(struct hidi2c *ih);

/* hid-device.c */
bool hidi2c_hid_ignored(struct hidi2c *ih);
bool hidi2c_hid_has_report_desc(struct hidi2c *ih);
void hidi2c_hid_note_reset(struct hidi2c *ih);
int hidi2c_hid_restore(struct hidi2c *ih);
void hidi2c_hid_confirm(struct hidi2c *ih);
void hidi2c_hid_release(struct hidi2c *ih);
int hidi2c_hid_suspend(struct hidi2c *ih);
void hidi2c_hid_destroy(struct hidi2c *ih);

/* transport.c */
extern struct hid_ll_driver hidi2c_transport;
bool hidi2c_is_multitouch(const struct hid_device *hid);
void hidi2c_prime_output(struct hid_device *hid);

/* gate.c */
void hidi2c_gate_set(struct hidi2c *ih, enum hidi2c_gate gate);
bool hidi2c_gate_try_close(struct hidi2c *ih);
void hidi2c_gate_unsettle(struct hidi2c *ih);
int hidi2c_gate_pass(struct hidi2c *ih, bool write, bool raw, bool may_be_early);

/* input.c */
void hidi2c_input_init(struct hidi2c *ih);
void hidi2c_input_free(struct hidi2c *ih);
void hidi2c_input_set(struct hidi2c *ih, enum hidi2c_input_mode mode);
void hidi2c_input_refresh(struct hidi2c *ih);
int hidi2c_input_reset(struct hidi2c *ih);
void hidi2c_input_reset_over(struct hidi2c *ih, bool doubt_line);
enum hidi2c_source hidi2c_input_source(const struct hidi2c *ih);
bool hidi2c_input_trusted(const struct hidi2c *ih);

/* report.c */
int hidi2c_report_resize(struct hidi2c *ih, size_t max_frame);
int hidi2c_report_learn(struct hidi2c *ih, struct hid_device *hid);
int hidi2c_report_fetch(struct hidi2c *ih, bool asked);
void hidi2c_report_deliver(struct hidi2c *ih);
bool hidi2c_report_sift(struct hidi2c *ih, int frame);
void hidi2c_report_mode_set(struct hidi2c *ih, bool touchpad);

/* override.c */
int hidi2c_overrides_demand(struct hidi2c *ih);
int hidi2c_overrides_load(struct hidi2c *ih);
void hidi2c_overrides_free(struct hidi2c *ih);

/* node.c */
int hidi2c_nodes_init(void);
void hidi2c_nodes_exit(void);
struct hidi2c_node *hidi2c_node_claim(struct device *dev);
void hidi2c_node_set_facts(struct hidi2c_node *node, const struct hidi2c_facts *facts);
void hidi2c_node_set_descriptor(struct hidi2c_node *node, const struct hidi2c_descriptor *desc);
void hidi2c_node_set_result(struct hidi2c_node *node, enum hidi2c_step step, int err);
void hidi2c_node_let_go(struct hidi2c_node *node, struct device *dev);
const char *hidi2c_step_name(enum hidi2c_step step);
const char *hidi2c_reason(int err);

/* bus.c */
int hidi2c_transfer(struct hidi2c *ih, u8 *out, size_t out_size, u8 *in, size_t in_size,
		    bool repeat);
int hidi2c_command(struct hidi2c *ih, enum hidi2c_command command);
int hidi2c_read_register(struct hidi2c *ih, u16 reg, u8 *in, size_t size);

#endif
