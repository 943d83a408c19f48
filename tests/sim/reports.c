// SPDX-License-Identifier: GPL-2.0
/*
 * The queue of input reports, and what feeds it: a finger or a script.
 */

#include <linux/slab.h>

#include "sim.h"

struct sim_report *sim_report_new(const u8 *data, size_t size)
{
	struct sim_report *report = kzalloc(struct_size(report, data, size), GFP_ATOMIC);

	if (report) {
		report->length = 2 + size;
		report->size = size;
		memcpy(report->data, data, size);
	}
	return report;
}

void sim_flush(struct list_head *reports)
{
	struct sim_report *report, *next;

	list_for_each_entry_safe(report, next, reports, entry)
		kfree(report);
	INIT_LIST_HEAD(reports);
}

void sim_queue_frame(struct sim_device *sim, u16 length, const u8 *data, size_t size)
{
	struct sim_report *report = sim_report_new(data, size);

	if (!report)
		return;
	report->length = length;
	/* The line is still held for the last one, and this one needs an edge of its own. */
	if (sim->set.pulse && sim->held_until && !sim->queue_length)
		sim_pin_set(sim, !sim->set.active_high);
	list_add_tail(&report->entry, &sim->queue);

	if (++sim->queue_length > sim->set.queue_depth) {
		report = list_first_entry(&sim->queue, struct sim_report, entry);
		list_del(&report->entry);
		kfree(report);
		sim->queue_length--;
		sim->count.lost++;
	}
	if (sim->set.log == SIM_LOG_ALL)
		sim_log(sim, "ready");
	sim_drive_line(sim);
}

void sim_queue(struct sim_device *sim, const u8 *data, size_t size)
{
	sim->count.queued++;
	if (sim_mute(sim)) {
		sim->count.lost++;
		return;
	}

	sim_queue_frame(sim, sim->set.bogus_length ?: 2 + size, data, size);
	if (sim->set.stray_every && !(++sim->since_stray % sim->set.stray_every))
		sim_queue_frame(sim, sim->set.stray_length, data, 0);
}

enum hrtimer_restart sim_feed(struct hrtimer *timer)
{
	struct sim_device *sim = container_of(timer, struct sim_device, feed_timer);
	struct sim_report *report, *next;
	ktime_t due = 0;

	guard(spinlock_irqsave)(&sim->lock);
	if (sim->stroke_left) {
		sim->stroke_left--;
		sim_touchpad_step(sim, sim->stroke_position++, sim->stroke_left || sim->resting);
		if (sim->stroke_left || sim->resting)
			due = ktime_add_us(hrtimer_get_expires(timer), sim->set.report_us);
	} else if (sim->resting && !sim->set.silent_when_still) {
		sim_touchpad_step(sim, sim->stroke_position - 1, true);
		due = ktime_add_us(hrtimer_get_expires(timer), sim->set.report_us);
	} else if (sim->script_start) {
		list_for_each_entry_safe(report, next, &sim->script, entry) {
			if (ktime_after(sim->script_start + report->at, ktime_get())) {
				due = sim->script_start + report->at;
				break;
			}
			sim_queue(sim, report->data, report->size);
			list_del(&report->entry);
			kfree(report);
		}
		if (!due)
			sim->script_start = 0;
	}

	/* Not HRTIMER_RESTART, which must not race with a control starting the timer. */
	if (due)
		hrtimer_start(timer, due, HRTIMER_MODE_ABS);
	return HRTIMER_NORESTART;
}
