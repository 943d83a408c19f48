// SPDX-License-Identifier: GPL-2.0
/*
 * Lines of control that wait for their cue. LINE may be a cue itself.
 *
 * after MS LINE, every MS LINE		once, or again and again
 * when EVENT LINE, whenever EVENT LINE	at the next one, or at each
 *
 * sleep	SLEEP has arrived
 * wake		the first transfer since then is about to, and the device has power
 * reset	RESET has arrived
 * mode		Input Mode has been written
 * write	any other report has been written
 *
 * "every 8 empty" interrupts for nothing at 125 Hz, "when wake hung 1" does not
 * come back from sleep, and "when write after 5 bus_down 8000" erases its flash.
 */

#include <linux/slab.h>

#include "sim.h"

struct cue {
	struct list_head entry;
	enum sim_event event;
	bool repeats, due;
	u32 ms;
	ktime_t at;
	char line[];
};

static const char * const events[] = {
	[SIM_ON_SLEEP] = "sleep", [SIM_ON_WAKE] = "wake", [SIM_ON_RESET] = "reset",
	[SIM_ON_WRITE] = "write", [SIM_ON_MODE] = "mode",
};

static void set_timer(struct sim_device *sim)
{
	ktime_t first = KTIME_MAX;
	struct cue *cue;

	list_for_each_entry(cue, &sim->cues, entry)
		if (cue->event == SIM_ON_TIME)
			first = min(first, cue->at);
	if (first != KTIME_MAX)
		hrtimer_start(&sim->cue_timer, first, HRTIMER_MODE_ABS);
}

/* Return: -ENOENT if @kind is no kind of cue. */
int sim_cue_add(struct sim_device *sim, const char *kind, char *rest)
{
	bool repeats = !strcmp(kind, "every") || !strcmp(kind, "whenever");
	bool timed = !strcmp(kind, "every") || !strcmp(kind, "after");
	int event = SIM_ON_TIME;
	struct cue *cue;
	char *word;
	u32 ms = 0;

	if (!repeats && !timed && strcmp(kind, "when"))
		return -ENOENT;
	word = strsep(&rest, " ");
	if (!timed)
		event = match_string(events, ARRAY_SIZE(events), word);
	if (!rest || event < 0 || (timed && (kstrtou32(word, 0, &ms) || !ms)))
		return -EINVAL;

	cue = kzalloc(struct_size(cue, line, strlen(rest) + 1), GFP_ATOMIC);
	if (!cue)
		return -ENOMEM;
	cue->event = event;
	cue->repeats = repeats;
	cue->ms = ms;
	cue->at = ktime_add_ms(ktime_get(), ms);
	memcpy(cue->line, rest, strlen(rest));
	list_add_tail(&cue->entry, &sim->cues);
	set_timer(sim);
	return 0;
}

/* Return: whether there was one. Its line may change the list. */
static bool run_one(struct sim_device *sim)
{
	struct cue *cue;
	char *line;

	list_for_each_entry(cue, &sim->cues, entry) {
		if (!cue->due)
			continue;
		line = kstrdup(cue->line, GFP_ATOMIC);
		cue->due = false;
		cue->at = ktime_add_ms(ktime_get(), cue->ms);
		if (!cue->repeats) {
			list_del(&cue->entry);
			kfree(cue);
		}
		WARN(line && sim_act(sim, line), "hidsim: a cue cannot \"%s\"\n", line);
		kfree(line);
		sim_drive_line(sim);
		return true;
	}
	return false;
}

void sim_cue(struct sim_device *sim, enum sim_event event)
{
	struct cue *cue;

	list_for_each_entry(cue, &sim->cues, entry)
		cue->due = cue->event == event &&
			   (event != SIM_ON_TIME || !ktime_before(ktime_get(), cue->at));
	while (run_one(sim))
		;
}

enum hrtimer_restart sim_cue_time(struct hrtimer *timer)
{
	struct sim_device *sim = container_of(timer, struct sim_device, cue_timer);

	guard(spinlock_irqsave)(&sim->lock);
	sim_cue(sim, SIM_ON_TIME);
	set_timer(sim);
	return HRTIMER_NORESTART;
}

void sim_cues_drop(struct sim_device *sim)
{
	struct cue *cue, *next;

	list_for_each_entry_safe(cue, next, &sim->cues, entry)
		kfree(cue);
	INIT_LIST_HEAD(&sim->cues);
}
