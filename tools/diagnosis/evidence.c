// SPDX-License-Identifier: GPL-2.0
/*
 * Stock keeps no state that can be read, so its faults are told from the kernel
 * log, the statistics of sleep and the count of interrupts. The messages are those
 * that the simulated laptop and bug reports show. hidi2c's own are never parsed.
 *
 * A clue is over once the device has come up anew, and one about waking also once
 * the machine has slept again.
 */

#include <stdlib.h>
#include <string.h>

#include "diagnosis.h"

#define SLEEP_STATS	ROOT "/sys/power/suspend_stats"
#define FLOOD		50		/* lines */
#define RECENT_US	60000000	/* of the controller's errors */
#define START_UP_US	30000000	/* from a clue at start-up until the device is up */
#define SAMPLE_MS	100
#define STORM		150		/* interrupts in that time; a touch gives under a third */

#define POLLS_INSTEAD "It masks the line and polls, and resets a device whose line stuck in sleep."

static const struct problem failed_resume = {
	"failed-resume", "It failed to wake from sleep, and the kernel's own driver gave up.",
	MENDS_YES,
	"It repeats the power-on, then resets the device, then has firmware cut its power.",
};

static const struct problem empty_flood = {
	"empty-flood",
	"It floods the kernel with interrupts that bring no report, and may be dead.",
	MENDS_YES, POLLS_INSTEAD,
};

const struct problem interrupt_storm = {
	"interrupt-storm", "Its interrupt fires without pause, which costs heat and battery.",
	MENDS_YES, POLLS_INSTEAD,
};

static const struct problem disabled_interrupt = {
	"disabled-interrupt", "The kernel has turned its interrupt off.",
	MENDS_MAYBE, "It polls a device whose interrupt does not come.",
};

static const struct problem bare_frames = {
	"bare-frames", "It sends frames with no report in them, which only fill the log.",
	MENDS_YES, "It drops them without a word.",
};

static const struct problem bad_lengths = {
	"bad-lengths", "It sends reports of impossible length; the pointer may jump or stall.",
	MENDS_MAYBE,
	"It drops them quietly, and has quirks for them, but cannot get a lost report back.",
};

static const struct problem lost_write = {
	"lost-write", "It refused a write of its settings, and so may move and not scroll.",
	MENDS_YES, "It repeats the write that sets touchpad mode.", NULL, WATCH,
};

static const struct problem silent_reset = {
	"silent-reset",
	"No interrupt answered its RESET. If it never moves, its interrupt is dead.",
	MENDS_YES, "It polls a device whose interrupt does not come.", NULL, WATCH,
};

static const struct problem dead_line = {
	"dead-line", "No interrupt has ever come from it, not even in answer to RESET.",
	MENDS_YES, "It polls a device whose interrupt does not come.",
};

static const struct problem failed_reset = {
	"failed-reset", "It did not answer RESET, and the kernel's own driver gave up.",
	MENDS_YES, "It goes on without the answer, and polls if the interrupt is dead.",
};

static const struct problem no_interrupt = {
	"no-interrupt", "It has no usable interrupt, and the kernel's own driver needs one.",
	MENDS_YES, "It polls such a device.",
};

static const struct problem bad_descriptor = {
	"bad-hid-descriptor",
	"Its HID descriptor was misread, and the kernel's own driver gave up.",
	MENDS_MAYBE,
	"It reads again until the descriptor is sound. One that is always wrong needs an override.",
};

static const struct problem failed_start = {
	"failed-start", "Its start-up failed, and the kernel's own driver gave up.",
	MENDS_MAYBE, "It repeats each step, which helps if the device is only slow or unsteady.",
};

static const struct problem controller_timeout = {
	"controller-timeout", "The I2C controller times out.",
	MENDS_MAYBE,
	"It keeps trying, which helps if the controller recovers. It cannot repair the controller.",
	"Try a firmware update or a newer kernel. " POWER_OFF,
};

static const struct problem arbitration = {
	"arbitration", "The I2C controller loses the bus to another master.",
	MENDS_MAYBE, "It repeats what failed, which helps unless the bus is always taken.",
	"Turn off PS/2 (\"basic\") touchpad mode in the firmware's set-up.",
};

enum scope {
	WHILE_AWAKE,	/* from stock, about a device that is up */
	AT_START,	/* the same, but said just before it came up */
	WHILE_DOWN,	/* from stock, about a device that it let go */
	CONTROLLER,
};

#define NEVER 0

/* A line counts for the first row that it fits, and the first row that shows a fault is named. */
static const struct clue {
	const char *words, *more_words;
	enum scope scope;
	unsigned int fault_at;		/* so many lines */
	const struct problem *problem;
	bool answered;			/* only a part that is fitted can cause it */
} clues[] = {
	{ "failed to resume", "",		WHILE_AWAKE, 1,		&failed_resume, true },
	{ "failed to restore", "",		WHILE_AWAKE, 1,		&failed_resume, true },
	{ "incomplete report", "/65535)",	WHILE_AWAKE, FLOOD,	&empty_flood, true },
	{ "incomplete report", "/2)",		WHILE_AWAKE, NEVER,	&bare_frames, true },
	{ "incomplete report", "",		WHILE_AWAKE, FLOOD,	&bad_lengths, true },
	{ "timed out", "",			CONTROLLER, 1,		&controller_timeout },
	{ "timeout", "",			CONTROLLER, 1,		&controller_timeout },
	{ "arbitration", "",			CONTROLLER, 1,		&arbitration },
	{ "failed to set a report", "",		WHILE_AWAKE, NEVER,	&lost_write, true },
	{ "did not ack reset", "",		AT_START, NEVER,	&silent_reset, true },
	{ "failed to reset device", "",		WHILE_DOWN, 1,		&failed_reset, true },
	{ "can't add hid device", "-61",	WHILE_DOWN, 1,		&failed_reset, true },
	{ "Int IRQ", "",			WHILE_DOWN, 1,		&no_interrupt },
	{ "HID descriptor", "",			WHILE_DOWN, 1,		&bad_descriptor, true },
	{ "failed with error -110", "",		WHILE_DOWN, 1,		&controller_timeout },
	{ "failed with error", "",		WHILE_DOWN, 1,		&failed_start },
};

struct tally {
	unsigned int now, ever;
	const struct log_line *last;
};

struct history {
	struct tally tally[COUNT(clues)];
	const struct log_line *interrupt_off;
	bool answered;
};

/* "DRIVER DEVICE: TEXT", where DEVICE is one of the folders above the I2C device's. */
static bool from_controller(const char *text, const char *path)
{
	const char *name = strchr(text, ' '), *end = strstr(text, ": ");
	char folder[80];

	if (!path || !name || !end || end <= name)
		return false;
	snprintf(folder, sizeof(folder), "/%.*s/", (int)(end - name - 1), name + 1);
	return strstr(path, folder);
}

static void count_line(struct history *history, const struct log_line *line, bool controller)
{
	for (size_t i = 0; i < COUNT(clues); i++) {
		bool wants_controller = clues[i].scope == CONTROLLER;

		if (controller != wants_controller || !strstr(line->text, clues[i].words) ||
		    !strstr(line->text, clues[i].more_words))
			continue;
		history->tally[i].now++;
		history->tally[i].ever++;
		history->tally[i].last = line;
		history->answered |= clues[i].answered;
		return;
	}
}

static void came_up(struct history *history, const struct log_line *line)
{
	for (size_t i = 0; i < COUNT(clues); i++) {
		struct tally *tally = &history->tally[i];

		if (tally->now && (clues[i].scope != AT_START ||
				   line->microseconds - tally->last->microseconds > START_UP_US))
			tally->now = 0;
	}
	history->interrupt_off = NULL;
	history->answered = true;
}

static void slept(struct history *history)
{
	for (size_t i = 0; i < COUNT(clues); i++)
		if (clues[i].scope == WHILE_AWAKE)
			history->tally[i].now = 0;
}

static struct history read_history(const struct device *dev)
{
	const char *path = dev->i2c_dir ? realpath(dev->i2c_dir, NULL) : NULL;
	const char *off = format("Disabling IRQ #%lld", find_interrupt(dev).number);
	const struct log *log = kernel_log();
	struct history history = {};

	for (size_t i = 0; i < log->count; i++) {
		const struct log_line *line = &log->lines[i];
		const char *text = line->text;

		if (starts_with(text, "i2c_hid") && names_device(text, dev))
			count_line(&history, line, false);
		else if (strstr(text, ": I2C HID v") && names_device(text, dev))
			came_up(&history, line);
		else if (strstr(text, "PM: suspend entry") || strstr(text, "hibernation entry"))
			slept(&history);
		else if (equal(text, off))
			history.interrupt_off = line;
		else if (from_controller(text, path))
			count_line(&history, line, true);
	}
	return history;
}

/* Under either driver, since boot */
bool has_answered(const struct device *dev)
{
	return dev->hid_dir || read_number(dev->record_dir, "answered") == 1 ||
	       !hid_descriptor_problem(dev->hid_desc) || read_history(dev).answered;
}

static struct finding weigh(const struct device *dev, const struct clue *clue,
			    const struct tally *tally)
{
	struct finding found = { clue->problem, log_text(tally->last, tally->now ?: tally->ever) };
	bool recent = now_ms() * 1000 - tally->last->microseconds < RECENT_US;
	bool stock = equal(dev->driver, dev->stock);

	found.fault = clue->fault_at != NEVER && tally->now >= clue->fault_at;
	if (clue->scope == CONTROLLER) {
		found.fault &= !dev->hid_dir || (stock && recent);
		return dev->hid_dir || tally->now ? found : (struct finding){};
	}
	if (clue->scope == WHILE_DOWN)
		return !dev->driver && tally->now ? found : (struct finding){};
	/* A few such lines are no flood, and no problem. */
	if (!stock || (clue->fault_at == FLOOD && tally->ever < FLOOD))
		return (struct finding){};

	if (!tally->now) {
		found.evidence = format("earlier, and not since: %s", found.evidence);
	} else if (clue->scope == AT_START && is_touchpad(dev) && !find_interrupt(dev).count) {
		found.problem = &dead_line;
		found.fault = true;
	}
	return found;
}

static struct finding find_storm(const struct device *dev)
{
	struct interrupt before = find_interrupt(dev);
	long long count;

	if (before.number == UNKNOWN)
		return (struct finding){};
	sleep_ms(SAMPLE_MS);
	count = find_interrupt(dev).count - before.count;
	if (count < STORM)
		return (struct finding){};
	return (struct finding){ &interrupt_storm,
				 format("%lld interrupts in %d ms", count, SAMPLE_MS), true };
}

/* Anyone may read this, but it does not say whether the device has recovered. */
static struct finding find_failed_sleep(const struct device *dev)
{
	if (!equal(read_value(SLEEP_STATS, "last_failed_dev"), dev->name) ||
	    !equal(read_value(SLEEP_STATS, "last_failed_step"), "resume"))
		return (struct finding){};
	return (struct finding){ &failed_resume,
				 "/sys/power/suspend_stats names it as the last that failed to resume",
				 true };
}

/* Return: the gravest fault; or else the first thing of note; or nothing. */
struct finding find_evidence(const struct device *dev)
{
	struct history history = read_history(dev);
	struct finding note = {}, found;

	for (size_t i = 0; i < COUNT(clues); i++) {
		if (!history.tally[i].ever)
			continue;
		found = weigh(dev, &clues[i], &history.tally[i]);
		if (found.fault)
			return found;
		if (!note.problem)
			note = found;
	}
	if (!equal(dev->driver, dev->stock))
		return note;
	if (history.interrupt_off)
		return (struct finding){ &disabled_interrupt, log_text(history.interrupt_off, 1),
					 true };
	found = kernel_log()->error ? find_failed_sleep(dev) : (struct finding){};
	if (!found.fault)
		found = find_storm(dev);
	return found.fault ? found : note;
}
