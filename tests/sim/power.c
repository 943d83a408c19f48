// SPDX-License-Identifier: GPL-2.0
/*
 * The power rail, and what firmware does to it. Without power the device
 * refuses transfers and senses nothing; afterwards it knows nothing of before.
 */

#include "sim.h"

static void cut(struct sim_device *sim)
{
	sim->count.cuts++;
	sim->cut_at = ktime_get_boottime();
	sim_begin_reset(sim);
	sim->resetting = false;
	sim->held_until = 0;
	sim->dozing = false;
	sim->has_slept = false;
	sim->report_desc_read = false;
}

static void boot(struct sim_device *sim)
{
	if (ktime_ms_delta(ktime_get_boottime(), sim->cut_at) >= sim->set.min_cut_ms) {
		sim->set.hung = SIM_NOT_HUNG;
		sim->dead = false;
	}
	sim->on_at = ktime_get();
	sim->wakes_at = ktime_add_ms(sim->on_at, sim->set.power_up_ms);
	if (!sim->set.boot_sentinel)
		return;
	sim->resetting = true;
	hrtimer_start(&sim->reset_timer, ms_to_ktime(sim->set.power_up_ms), HRTIMER_MODE_REL);
}

void sim_set_power(struct sim_device *sim, bool on)
{
	if (sim->unpowered != on)
		return;
	sim->unpowered = !on;
	sim_log(sim, on ? "powered" : "cut");
	if (on)
		boot(sim);
	else
		cut(sim);
	sim_drive_line(sim);
}

static void log_event(struct sim_device *sim, enum sim_aml event)
{
	static const char * const names[] = { "?", "_DSM", "_PS0", "_PS3", "_ON", "_OFF" };

	sim_log(sim, "%s", names[event < ARRAY_SIZE(names) ? event : 0]);
}

void sim_aml_event(struct sim_device *sim, enum sim_aml event)
{
	guard(spinlock_irqsave)(&sim->lock);
	log_event(sim, event);
	if (sim->set.rail == SIM_RAIL_METHODS && (event == SIM_AML_PS0 || event == SIM_AML_PS3))
		sim_set_power(sim, event == SIM_AML_PS0);
	if (event == SIM_AML_PS0)
		sim->set.needs_ps0 = 0;
	if (event == SIM_AML_PS0 && sim->set.boots_at_ps0 && sim->asleep) {
		sim->asleep = false;
		sim_forget_settings(sim);
		sim->sentinel_due = true;
		sim_drive_line(sim);
	}
	if (event == SIM_AML_DSM) {
		sim->set.needs_dsm = 0;
		sim->count.dsm_calls++;
	}
}

/* Every model hears of every power resource. */
void sim_resource_event(struct sim_device *sim, unsigned int resource, enum sim_aml event)
{
	guard(spinlock_irqsave)(&sim->lock);
	if (sim->set.resource != resource)
		return;
	log_event(sim, event);
	if (sim->set.rail == SIM_RAIL_RESOURCE)
		sim_set_power(sim, event == SIM_AML_ON);
}
