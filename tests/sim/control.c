// SPDX-License-Identifier: GPL-2.0
/*
 * The model by name. A line of control is a name from switches.h and a number, or:
 *
 * defaults			make it a new, sound touchpad
 * touchscreen			make it a touchscreen
 * hid_descriptor HEX		replace that
 * report_descriptor HEX	replace that, its length in the HID descriptor, and all values
 * vendor N, product N, max_input N, max_output N	change the HID descriptor
 * feature HEX, input HEX	what GET_REPORT gives; ID first if numbered
 * registers HEX		for the rmi switch
 * queue HEX			one input report, now
 * frame HEX			one frame, with whatever length it claims
 * empty			an interrupt with nothing behind it, unless it is asleep
 * touch HEX, mouse HEX		a report that needs touchpad mode; what goes in its place
 * script USEC HEX, play	reports for later, and go
 * stroke N			a finger: N reports down, X counting up, then one lifted
 * press N, lift		the same, but the finger rests until it is lifted
 * power 0, power 1		switch the rail behind firmware's back
 * self_reset			as after static discharge, with a sentinel
 * forget			lose the feature settings without a word
 * bus_down MS			transfers fail with bus_error for so long
 * after, every, when, whenever	a line for later; see cues.c
 * no_cues			drop all of those
 * tick				wake the CPU for a tick, as a desktop's timers do
 * note N			write the number into the log
 * doze, seed N, clear_log
 */

#include <linux/seq_file.h>
#include <linux/slab.h>
#include <linux/timer.h>
#include <linux/vmalloc.h>

#include "sim.h"

/* So that the first report does not find the CPU busy with the test's own call. */
#define STROKE_LEAD_US	200

struct named {
	const char *name;
	size_t offset;
};

static const struct named switches[] = {
#define NAME(name) { #name, offsetof(struct sim_device, set.name) },
#include "switches.h"
#undef NAME
	{}
};

static const struct named counters[] = {
#define NAME(name) { #name, offsetof(struct sim_device, count.name) },
#include "counters.h"
#undef NAME
	{}
};

#define WORD(name, at) { name, offsetof(struct sim_device, desc) + (at) },

static const struct named words[] = {
	WORD("vendor", SIM_VENDOR) WORD("product", SIM_PRODUCT)
	WORD("max_input", SIM_MAX_INPUT) WORD("max_output", SIM_MAX_OUTPUT) {}
};

static void *find(struct sim_device *sim, const struct named *table, const char *name)
{
	for (; table->name; table++)
		if (!strcmp(table->name, name))
			return (u8 *)sim + table->offset;
	return NULL;
}

static void forget_values(struct sim_device *sim)
{
	for (int type = SIM_INPUT; type <= SIM_FEATURE; type++)
		for (int id = 0; id < HID_MAX_IDS; id++)
			sim_store(sim, type, id, NULL, 0);
}

static void empty(struct sim_device *sim)
{
	sim_flush(&sim->queue);
	sim_flush(&sim->script);
	forget_values(sim);
	kfree(sim->last);
	sim->last = NULL;
	kfree(sim->mouse);
	sim->mouse = NULL;
	sim_cues_drop(sim);
	sim->script_start = 0;
}

static void defaults(struct sim_device *sim)
{
	/* Lets go of an ISA line before forgetting which. */
	sim->set.line = SIM_LINE_DEAD;
	sim_drive_line(sim);

	empty(sim);
	memset_startat(sim, 0, set);
	sim->text_size = 0;
	sim->set.log = SIM_LOG_ALL;
	sim->set.resource = sim->pin;
	sim->set.address = 0x2c;
	sim->set.descriptor_register = 0x20;
	sim->set.bus_khz = 400;
	sim->set.reset_us = 10000;
	sim->set.report_us = 8000;
	sim->set.queue_depth = SIM_MAX_QUEUE;
	sim->set.bus_error = EREMOTEIO;
	prandom_seed_state(&sim->random, 1);
	sim_touchpad_init(sim);
}

static void move_finger(struct sim_device *sim, unsigned int from, unsigned int steps, bool rests)
{
	sim->stroke_left = steps;
	sim->stroke_position = from;
	sim->resting = rests;
	sim->stroke_at = ktime_add_us(ktime_get(), STROKE_LEAD_US);
	hrtimer_start(&sim->feed_timer, sim->stroke_at, HRTIMER_MODE_ABS);
}

static int number_action(struct sim_device *sim, const char *name, u32 value)
{
	u32 *flag = find(sim, switches, name);
	u8 *word = find(sim, words, name);

	if (flag)
		*flag = value;
	else if (word)
		sim_put_word(word, value);
	else if (!strcmp(name, "stroke"))
		move_finger(sim, 0, value + 1, false);
	else if (!strcmp(name, "press"))
		move_finger(sim, 0, value ?: 1, true);
	else if (!strcmp(name, "power"))
		sim_set_power(sim, value);
	else if (!strcmp(name, "note"))
		sim_log(sim, "note %u", value);
	else if (!strcmp(name, "bus_down"))
		sim->bus_down_until = ktime_add_ms(ktime_get(), value);
	else if (!strcmp(name, "seed"))
		prandom_seed_state(&sim->random, value);
	else
		return -ENOENT;
	return 0;
}

static int plain_action(struct sim_device *sim, const char *name)
{
	if (!strcmp(name, "defaults")) {
		defaults(sim);
	} else if (!strcmp(name, "touchscreen")) {
		sim_touchscreen_init(sim);
	} else if (!strcmp(name, "lift")) {
		move_finger(sim, sim->stroke_position, 1, false);
	} else if (!strcmp(name, "empty")) {
		sim->lingering |= !sim->asleep && !sim->queue_length && !sim_mute(sim);
	} else if (!strcmp(name, "no_cues")) {
		sim_cues_drop(sim);
	} else if (!strcmp(name, "play")) {
		sim->script_start = ktime_get();
		hrtimer_start(&sim->feed_timer, sim->script_start, HRTIMER_MODE_ABS);
	} else if (!strcmp(name, "self_reset")) {
		sim_log(sim, "self-reset");
		sim->count.lost += sim->queue_length;
		sim_begin_reset(sim);
		sim->on_at = ktime_get();
	} else if (!strcmp(name, "forget")) {
		sim_forget_settings(sim);
	} else if (!strcmp(name, "tick")) {
		mod_timer(&sim->tick_timer, jiffies + 1);
	} else if (!strcmp(name, "doze")) {
		sim->dozing = true;
	} else if (!strcmp(name, "clear_log")) {
		sim->text_size = 0;
	} else {
		return -ENOENT;
	}
	return 0;
}

static int bytes_action(struct sim_device *sim, const char *name, u64 usec, u8 *data, size_t size)
{
	if (!strcmp(name, "hid_descriptor") && size == SIM_DESC_SIZE) {
		memcpy(sim->desc, data, size);
	} else if (!strcmp(name, "report_descriptor") && size <= SIM_MAX_REPORT_DESC) {
		memcpy(sim->report_desc, data, size);
		sim->report_desc_size = size;
		sim_put_word(sim->desc + SIM_REPORT_DESC_LENGTH, size);
		sim_parse_report_desc(sim);
		forget_values(sim);
	} else if (!strcmp(name, "feature") || !strcmp(name, "input")) {
		sim_store(sim, *name == 'f' ? SIM_FEATURE : SIM_INPUT, sim->numbered ? data[0] : 0,
			  data, size);
	} else if (!strcmp(name, "registers") && size <= sizeof(sim->registers)) {
		memcpy(sim->registers, data, size);
	} else if (!strcmp(name, "queue")) {
		sim_queue(sim, data, size);
	} else if (!strcmp(name, "touch")) {
		sim_touch(sim, data, size);
	} else if (!strcmp(name, "mouse")) {
		kfree(sim->mouse);
		sim->mouse = sim_report_new(data, size);
	} else if (!strcmp(name, "frame") && size >= 2) {
		sim_queue_frame(sim, sim_word(data), data + 2, size - 2);
	} else if (!strcmp(name, "script")) {
		struct sim_report *report = sim_report_new(data, size);

		if (!report)
			return -ENOMEM;
		report->at = usec * NSEC_PER_USEC;
		list_add_tail(&report->entry, &sim->script);
	} else {
		return -ENOENT;
	}
	return 0;
}

/* Writes over the line. */
int sim_act(struct sim_device *sim, char *argument)
{
	const char *name = strsep(&argument, " ");
	u64 usec = 0;
	size_t size;
	u32 value;
	int err;

	if (!argument)
		return plain_action(sim, name);
	err = sim_cue_add(sim, name, argument);
	if (err != -ENOENT)
		return err;
	if (!kstrtou32(argument, 0, &value) && !number_action(sim, name, value))
		return 0;

	if (!strcmp(name, "script") && (kstrtou64(strsep(&argument, " "), 10, &usec) || !argument))
		return -EINVAL;
	size = strlen(argument) / 2;
	if (!size || size > U16_MAX - 2 || argument[2 * size] ||
	    hex2bin((u8 *)argument, argument, size))
		return -EINVAL;
	return bytes_action(sim, name, usec, (u8 *)argument, size);
}

/* Writes over @line. */
int sim_control(struct sim_device *sim, char *line)
{
	int err;

	guard(spinlock_irqsave)(&sim->lock);
	err = sim_act(sim, line);
	sim_drive_line(sim);
	return err;
}

void sim_status(struct sim_device *sim, struct seq_file *out)
{
	guard(spinlock_irqsave)(&sim->lock);
	for (const struct named *counter = counters; counter->name; counter++)
		seq_printf(out, "%s %u\n", counter->name, *(u32 *)((u8 *)sim + counter->offset));
	seq_printf(out, "asleep %d\nmode %d\nmode_set_at %lld\nwaiting %u\nfeeding %d\n",
		   sim->asleep, sim_touchpad_mode(sim), sim->mode_set_at, sim->queue_length,
		   sim->stroke_left || sim->script_start);
	seq_printf(out, "stroke_at %lld\npowered %d\nhung %u\nline %u\n", sim->stroke_at,
		   !sim->unpowered, sim->set.hung, sim->set.line);
}

/* An hrtimer wakes the CPU too, but leaves its tick stopped and deferrable timers waiting. */
static void tick(struct timer_list *timer)
{
}

int sim_device_init(struct sim_device *sim, struct sim_gpio *gpio, unsigned int pin)
{
	sim->text = vmalloc(SIM_LOG_SIZE);
	if (!sim->text)
		return -ENOMEM;

	spin_lock_init(&sim->lock);
	INIT_LIST_HEAD(&sim->queue);
	INIT_LIST_HEAD(&sim->script);
	INIT_LIST_HEAD(&sim->cues);
	hrtimer_setup(&sim->reset_timer, sim_reset_done, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
	hrtimer_setup(&sim->flood_timer, sim_flood, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
	hrtimer_setup(&sim->feed_timer, sim_feed, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	hrtimer_setup(&sim->release_timer, sim_release, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	hrtimer_setup(&sim->cue_timer, sim_cue_time, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	timer_setup(&sim->tick_timer, tick, 0);
	sim->gpio = gpio;
	sim->pin = pin;
	gpio->pins[pin].device = sim;

	guard(spinlock_irqsave)(&sim->lock);
	defaults(sim);
	return 0;
}

void sim_device_free(struct sim_device *sim)
{
	scoped_guard(spinlock_irqsave, &sim->lock)
		defaults(sim);
	hrtimer_cancel(&sim->reset_timer);
	hrtimer_cancel(&sim->flood_timer);
	hrtimer_cancel(&sim->feed_timer);
	hrtimer_cancel(&sim->release_timer);
	hrtimer_cancel(&sim->cue_timer);
	timer_delete_sync(&sim->tick_timer);
	empty(sim);
	vfree(sim->text);
}
