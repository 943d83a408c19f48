// SPDX-License-Identifier: GPL-2.0
/*
 * How real devices, buses and firmware depart from the protocol. Each habit has
 * a switch in switches.h; with all of them off, nothing here does anything.
 */

#include "sim.h"

#define DOZE_US		400

enum { RMI_READ_ADDRESS = 0x0a, RMI_READ_DATA };

/* It goes on acknowledging, and never sends input again. */
void sim_kill(struct sim_device *sim, const char *why)
{
	sim->dead = true;
	sim->count.killed++;
	sim_log(sim, "killed: %s", why);
}

/* Return: the error of a transfer that does not reach the device, or 0. */
int sim_bus_fault(struct sim_device *sim, u16 address)
{
	ktime_t now = ktime_get();

	if (sim->set.absent || sim->unpowered || sim->set.needs_ps0 || address != sim->set.address)
		return -EREMOTEIO;
	if (sim->wake_due) {
		sim->wake_due = false;
		sim_cue(sim, SIM_ON_WAKE);
	}
	if (sim->set.hung == SIM_HUNG_REFUSING || sim->set.hung == SIM_HUNG_ASSERTING)
		return -sim->set.bus_error;
	/* The embedded controller is a second master. */
	if (sim->set.needs_dsm)
		return -EAGAIN;

	if (sim->dozing) {
		sim->dozing = false;
		sim->wakes_at = max(sim->wakes_at, ktime_add_us(now, DOZE_US));
	}
	if (ktime_before(now, sim->wakes_at) || (sim->resetting && sim->set.mute_in_reset))
		return -EREMOTEIO;

	if (ktime_before(now, sim->bus_down_until) || sim_chance(sim, sim->set.fail_percent) ||
	    (sim->set.pass_every && sim->count.transfers % sim->set.pass_every) ||
	    (sim->set.fail_every && !(sim->count.transfers % sim->set.fail_every)))
		return -sim->set.bus_error;
	if (sim->set.fail_after) {
		sim->set.fail_after--;
	} else if (sim->set.fail_count) {
		sim->set.fail_count--;
		return -sim->set.bus_error;
	}
	return 0;
}

void sim_damage(struct sim_device *sim, enum sim_damage damage, u8 *buf, size_t size)
{
	if (damage == SIM_INTACT || !sim->set.damage_count)
		return;
	if (sim->set.damage_after) {
		sim->set.damage_after--;
		return;
	}
	sim->set.damage_count--;

	if (damage == SIM_ZEROS || damage == SIM_ONES)
		memset(buf, damage == SIM_ONES ? 0xff : 0, size);
	else if (damage == SIM_CUT_SHORT)
		memset(buf + size / 2, 0, size - size / 2);
	else if (size == SIM_DESC_SIZE)
		buf[SIM_PRODUCT] ^= 0x10;
	else if (size > 3)
		buf[3] ^= 0x04;		/* the first usage */
}

/* A finger's report lands in a descriptor, at times only on the other one's length. */
void sim_spoil(struct sim_device *sim, bool hid, u8 *buf, size_t size)
{
	u8 touch[] = { 0x0c, 0x00, SIM_ID_TOUCH, 0x03, sim->stroke_position, 0x01, 0xb0, 0x04 };
	bool spoiled = (sim->stroke_left || sim->resting) && size > sizeof(touch) &&
		       sim_chance(sim, sim->set.spoil_percent);

	if (hid)
		sim->misled = spoiled;
	if (!spoiled)
		return;
	sim->count.spoiled++;
	if (hid && sim_chance(sim, 25))
		buf[SIM_REPORT_DESC_LENGTH] ^= 1 + sim->stroke_position % U8_MAX;
	else
		memcpy(buf + prandom_u32_state(&sim->random) % (size - sizeof(touch)), touch,
		       sizeof(touch));
}

int sim_habits_power_on(struct sim_device *sim)
{
	if (!sim->asleep) {
		if (sim->set.on_after_reset_kills && sim->count.resets && !sim->on_since_reset)
			sim_kill(sim, "power-on after RESET");
		return 0;
	}

	if (sim->set.refuse_on_ms && !sim->on_refused_until)
		sim->on_refused_until = ktime_add_ms(ktime_get(), sim->set.refuse_on_ms);
	if (ktime_before(ktime_get(), sim->on_refused_until))
		return -EREMOTEIO;

	if (ktime_ms_delta(ktime_get_boottime(), sim->slept_at) < sim->set.min_sleep_ms)
		sim_kill(sim, "power-on too soon after SLEEP");
	if (sim->set.flood_us) {
		sim->flooding = true;
		hrtimer_start(&sim->flood_timer, ms_to_ktime(1), HRTIMER_MODE_REL);
	}
	return 0;
}

/* Whether a RESET or a write, though acknowledged, has no effect. */
bool sim_ignores(struct sim_device *sim, bool reset)
{
	bool deaf = sim_within(sim->on_at, sim->set.deaf_ms) &&
		    !(reset && sim->set.deaf_writes_only);
	bool booting = !reset && sim->set.boot_ms &&
		       (!sim->late_on || sim_within(sim->on_at, sim->set.boot_ms));

	sim->count.ignored_writes += deaf || booting;
	return deaf || booting;
}

/* Whether touching it brings no report. */
bool sim_mute(struct sim_device *sim)
{
	return sim->dead || sim->flooding || sim->resetting || sim->unpowered || sim->set.hung ||
	       (sim->set.needs_get && !sim->had_get) ||
	       (sim->set.needs_on_after_reset && !sim->on_since_reset) ||
	       (sim->set.needs_late_on && !sim->late_on) ||
	       (sim->set.needs_output && !sim->had_output);
}

/* An interrupt with nothing behind it: one after SLEEP, or a flood of them. */
enum hrtimer_restart sim_flood(struct hrtimer *timer)
{
	struct sim_device *sim = container_of(timer, struct sim_device, flood_timer);

	guard(spinlock_irqsave)(&sim->lock);
	if (sim->flooding || (sim->asleep && sim->set.sleep_interrupts)) {
		sim->lingering = true;
		sim_drive_line(sim);
	}
	if (sim->flooding && sim->set.flood_us)
		hrtimer_start(timer, ns_to_ktime((u64)sim->set.flood_us * NSEC_PER_USEC),
			      HRTIMER_MODE_REL);
	return HRTIMER_NORESTART;
}

/* RMI reads registers by an output report, and gets them in input reports. */
void sim_rmi_output(struct sim_device *sim, const u8 *data, size_t size)
{
	u8 reply[2 + 16] = { RMI_READ_DATA };
	unsigned int address, left;

	if (!sim->set.rmi || size < 6 || data[0] != RMI_READ_ADDRESS)
		return;

	address = sim_word(data + 2);
	for (left = sim_word(data + 4); left; left -= reply[1]) {
		reply[1] = min_t(size_t, left, sizeof(reply) - 2);
		for (int i = 0; i < reply[1]; i++, address++)
			reply[2 + i] = address <= U8_MAX ? sim->registers[address] : 0;
		sim_queue(sim, reply, sizeof(reply));
	}
}
