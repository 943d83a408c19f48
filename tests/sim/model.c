// SPDX-License-Identifier: GPL-2.0
/*
 * The device's side of the protocol. Whatever the protocol does not allow is
 * logged and counted as a violation, which fails the test.
 */

#include <linux/slab.h>

#include "sim.h"

#define FILLER		0x5a	/* the arbitrary bytes after a frame */
#define LOGGED_READ	32

enum { OP_RESET = 1, OP_GET_REPORT, OP_SET_REPORT, OP_SET_POWER = 8 };

void sim_log(struct sim_device *sim, const char *format, ...)
{
	va_list args;
	struct va_format text = { format, &args };

	if (!sim->set.log)
		return;
	va_start(args, format);
	sim->text_size += scnprintf(sim->text + sim->text_size, SIM_LOG_SIZE - sim->text_size,
				    "%lld %pV\n", ktime_get(), &text);
	va_end(args);
}

/* "W 22 00 00 01", or "R 12: 00 00 ..." with the first bytes only */
static void log_message(struct sim_device *sim, const struct i2c_msg *msg)
{
	bool read = msg->flags & I2C_M_RD;
	int size = read ? min_t(int, msg->len, LOGGED_READ) : msg->len;

	if (!sim->set.log || sim->text_size + 3 * size + 64 > SIM_LOG_SIZE ||
	    (read && sim->set.log == SIM_LOG_WRITES))
		return;
	if (read)
		sim_log(sim, "R %d:", msg->len);
	else
		sim_log(sim, "W");
	sim->text_size--;
	for (int i = 0; i < size; i++)
		sim->text_size += sprintf(sim->text + sim->text_size, " %02x", msg->buf[i]);
	sim->text[sim->text_size++] = '\n';
}

/* Where only writes are logged, so are those that nobody acknowledged. */
void sim_log_failure(struct sim_device *sim, const struct i2c_msg *msg, int err)
{
	if (sim->set.log == SIM_LOG_WRITES) {
		if (msg->flags & I2C_M_RD)
			return;
		log_message(sim, msg);
	}
	sim_log(sim, "failed: %d", err);
}

static int reject(struct sim_device *sim, const char *what)
{
	/* The host is not to blame for believing a spoiled descriptor. */
	if (sim->misled)
		return -EREMOTEIO;
	sim->count.violations++;
	sim_log(sim, "violation: %s", what);
	return -EREMOTEIO;
}

static u16 field(struct sim_device *sim, enum sim_field offset)
{
	return sim_word(sim->desc + offset);
}

/* Which reports there are, and of how many bits. */
void sim_parse_report_desc(struct sim_device *sim)
{
	struct { u32 size, count, id; } now = {}, pushed = {};

	memset(sim->bits, 0, sizeof(sim->bits));
	sim->numbered = false;

	for (size_t at = 0; at < sim->report_desc_size;) {
		u8 item = sim->report_desc[at++];
		int bytes = (item & 3) == 3 ? 4 : item & 3;
		u32 value = 0;

		for (int i = 0; i < bytes && at < sim->report_desc_size; i++)
			value |= (u32)sim->report_desc[at++] << 8 * i;

		switch (item & ~3) {
		case 0x74:
			now.size = value;
			break;
		case 0x94:
			now.count = value;
			break;
		case 0x84:
			now.id = value & 0xff;
			sim->numbered = true;
			break;
		case 0xa4:
			pushed = now;
			break;
		case 0xb4:
			now = pushed;
			break;
		case 0x80:
		case 0x90:
		case 0xb0:
			sim->bits[item & 0x20 ? SIM_FEATURE : item & 0x10 ? SIM_OUTPUT : SIM_INPUT]
				 [now.id] += (now.size * now.count) & 0xfffff;
		}
	}
}

void sim_store(struct sim_device *sim, int type, u8 id, const u8 *data, size_t size)
{
	kfree(sim->value[type][id]);
	sim->value[type][id] = data ? sim_report_new(data, size) : NULL;
}

/* What the host has set goes. What the test stored for reading stays. */
void sim_forget_settings(struct sim_device *sim)
{
	for (int id = 0; id < HID_MAX_IDS; id++)
		if (sim->value[SIM_FEATURE][id] && sim->value[SIM_FEATURE][id]->at)
			sim_store(sim, SIM_FEATURE, id, NULL, 0);
}

bool sim_wants_attention(struct sim_device *sim)
{
	return sim->sentinel_due || sim->queue_length || sim->lingering;
}

static bool asserts_line(struct sim_device *sim)
{
	if (sim->set.line == SIM_LINE_STUCK)
		return true;
	if (sim->unpowered)
		return sim->set.sags;
	if (sim->set.hung)
		return sim->set.hung == SIM_HUNG_ASSERTING;
	return sim_wants_attention(sim) || sim->held_until;
}

void sim_drive_line(struct sim_device *sim)
{
	bool asserted = asserts_line(sim) && sim->set.line != SIM_LINE_DEAD;

	sim_pin_set(sim, asserted == !!sim->set.active_high);
}

static void hold_line(struct sim_device *sim)
{
	if (!sim->set.release_us)
		return;
	sim->held_until = ktime_add_us(ktime_get(), sim->set.release_us);
	hrtimer_start(&sim->release_timer, sim->held_until, HRTIMER_MODE_ABS);
}

enum hrtimer_restart sim_release(struct hrtimer *timer)
{
	struct sim_device *sim = container_of(timer, struct sim_device, release_timer);

	guard(spinlock_irqsave)(&sim->lock);
	if (!ktime_before(ktime_get(), sim->held_until))
		sim->held_until = 0;
	sim_drive_line(sim);
	return HRTIMER_NORESTART;
}

void sim_begin_reset(struct sim_device *sim)
{
	sim_flush(&sim->queue);
	sim->queue_length = 0;
	kfree(sim->last);
	sim->last = NULL;
	sim_forget_settings(sim);
	sim->asleep = false;
	sim->sentinel_due = false;
	sim->flooding = false;
	sim->lingering = false;
	sim->on_since_reset = false;
	sim->late_on = false;
	sim->had_output = false;
	sim->had_get = false;
	for (int i = 0; i < sim->set.chatter; i++)
		sim_touchpad_step(sim, i, true);
	sim->resetting = true;
	hrtimer_start(&sim->reset_timer, ns_to_ktime((u64)sim->set.reset_us * NSEC_PER_USEC),
		      HRTIMER_MODE_REL);
}

enum hrtimer_restart sim_reset_done(struct hrtimer *timer)
{
	struct sim_device *sim = container_of(timer, struct sim_device, reset_timer);

	guard(spinlock_irqsave)(&sim->lock);
	if (sim->resetting) {
		sim->resetting = false;
		sim->sentinel_due = !sim->set.no_sentinel && !sim->dead && !sim->set.hung;
		sim_forget_settings(sim);
		sim_drive_line(sim);
	}
	return HRTIMER_NORESTART;
}

/* As much of a frame as the host reads. */
static void put_frame(struct i2c_msg *in, u16 length, const u8 *data, size_t size)
{
	u8 header[2];

	sim_put_word(header, length);
	memset(in->buf, FILLER, in->len);
	memcpy(in->buf, header, min_t(size_t, in->len, 2));
	if (in->len > 2 && size)
		memcpy(in->buf + 2, data, min_t(size_t, in->len - 2, size));
}

static int read_nothing(struct sim_device *sim, struct i2c_msg *in)
{
	if (sim->set.empty_read == SIM_EMPTY_ERROR)
		return -EREMOTEIO;
	if (sim->set.empty_read == SIM_EMPTY_REPEAT && sim->last)
		put_frame(in, sim->last->length, sim->last->data, sim->last->size);
	else
		put_frame(in, sim->set.empty_read == SIM_EMPTY_ONES ? 0xffff : 0, NULL, 0);
	return 0;
}

static int read_input(struct sim_device *sim, struct i2c_msg *in)
{
	struct sim_report *report = list_first_entry_or_null(&sim->queue, struct sim_report, entry);

	/* Not a whole length: how a host sees whether anyone is there. */
	if (in->len < 2) {
		put_frame(in, 0, NULL, 0);
		return 0;
	}
	if (in->len > max_t(u16, field(sim, SIM_MAX_INPUT), 2))
		return reject(sim, "input read longer than wMaxInputLength");

	sim->count.input_reads++;
	sim->count.longest_read = max_t(u32, sim->count.longest_read, in->len);
	if (!asserts_line(sim))
		sim->count.unasked_reads++;
	if (sim->asleep && sim->set.sleep_read_kills)
		sim_kill(sim, "read while asleep");
	if (sim->set.pulse && (!sim->set.release_us || sim->queue_length + sim->sentinel_due > 1))
		sim_pin_set(sim, !sim->set.active_high);

	if (sim->lingering) {
		sim->lingering = false;
		return read_nothing(sim, in);
	}
	if (sim->sentinel_due && !(report && sim->set.chatter)) {
		sim->sentinel_due = false;
		sim->lingering = sim->set.slow_release > 1;
		put_frame(in, sim->set.sentinel_length, NULL, 0);
		hold_line(sim);
		return 0;
	}
	if (!report)
		return read_nothing(sim, in);

	put_frame(in, report->length, report->data, report->size);
	list_del(&report->entry);
	sim->queue_length--;
	sim->count.delivered++;
	kfree(sim->last);
	sim->last = report;
	sim->lingering = sim->set.slow_release && !sim->queue_length;
	hold_line(sim);
	return 0;
}

static int read_descriptor(struct sim_device *sim, struct i2c_msg *in, bool hid)
{
	size_t size = hid ? SIM_DESC_SIZE : sim->report_desc_size;

	if (sim->set.no_descriptors)
		return -EREMOTEIO;
	if (in->len != (hid ? SIM_DESC_SIZE : field(sim, SIM_REPORT_DESC_LENGTH)) && !sim->misled)
		return reject(sim, "descriptor read of another length");

	memset(in->buf, 0, in->len);
	memcpy(in->buf, hid ? sim->desc : sim->report_desc, min_t(size_t, in->len, size));
	sim_damage(sim, hid ? sim->set.hid_damage : sim->set.report_damage, in->buf, in->len);
	sim_spoil(sim, hid, in->buf, in->len);
	if (hid) {
		if (sim->set.noisy_reserved && in->len == SIM_DESC_SIZE)
			prandom_bytes_state(&sim->random, in->buf + SIM_RESERVED,
					    SIM_DESC_SIZE - SIM_RESERVED);
		sim->count.descriptor_reads++;
		return 0;
	}

	sim->count.report_descriptor_reads++;
	sim->report_desc_read = true;
	if ((sim->resetting && sim->set.blank_in_reset) ||
	    sim_within(sim->on_at, sim->set.blank_ms))
		memset(in->buf, 0, in->len);
	return 0;
}

static int get_report(struct sim_device *sim, int type, u8 id, struct i2c_msg *in)
{
	struct sim_report *value = sim->value[type][id];
	size_t size = sim->numbered + DIV_ROUND_UP(sim->bits[type][id], 8);

	sim->count.gets++;
	if (sim->set.refuse_gets) {
		sim->set.refuse_gets--;
		return -sim->set.bus_error;
	}
	sim->had_get = true;
	sim->just_read = true;
	if (sim->set.junk_replies) {
		prandom_bytes_state(&sim->random, in->buf, in->len);
		/* Plausible often enough to get past the first checks. */
		if (in->len > 2 && in->buf[0] & 1) {
			sim_put_word(in->buf, prandom_u32_state(&sim->random) % (in->len + 4));
			in->buf[2] = id;
		}
	} else if (value) {
		put_frame(in, value->length, value->data, value->size);
	} else if (!sim->bits[type][id]) {
		put_frame(in, 0, NULL, 0);
	} else {
		put_frame(in, 2 + size, NULL, 0);
		if (in->len > 2) {
			memset(in->buf + 2, 0, min_t(size_t, in->len - 2, size));
			in->buf[2] = id;
		}
	}
	return 0;
}

/* @id is what the command said, or -1 for the output register. */
static int write_report(struct sim_device *sim, int type, int id, const u8 *frame, size_t size)
{
	bool mode = type == SIM_FEATURE && id && id == sim->set.mode_id;
	bool after_get = sim->just_read;

	if (size < 2 || sim_word(frame) != size)
		return reject(sim, "frame length differs from the bytes sent");
	frame += 2;
	size -= 2;
	if (id > 0 && (!size || frame[0] != id))
		return reject(sim, "frame lacks the command's report ID");
	if (id < 0)
		id = sim->numbered && size ? frame[0] : 0;

	sim->just_read = false;
	if (sim_ignores(sim, false) || (mode && sim->set.get_before_mode && !after_get))
		return 0;
	sim_store(sim, type, id, frame, size);
	if (sim->value[type][id])
		sim->value[type][id]->at = ktime_get();

	if (type == SIM_OUTPUT) {
		sim->had_output = true;
		sim_rmi_output(sim, frame, size);
	} else if (mode && sim_touchpad_mode(sim) == SIM_TOUCHPAD_MODE) {
		sim->count.mode_sets++;
		sim->mode_set_at = ktime_get();
	}
	sim_cue(sim, mode ? SIM_ON_MODE : SIM_ON_WRITE);
	return 0;
}

static int report_command(struct sim_device *sim, struct i2c_msg *out, struct i2c_msg *in)
{
	const u8 *at = out->buf + 4, *end = out->buf + out->len;
	int type = out->buf[2] >> 4, id = out->buf[2] & 0xf;
	bool get = out->buf[3] == OP_GET_REPORT;

	if (type != SIM_FEATURE && type != (get ? SIM_INPUT : SIM_OUTPUT))
		return reject(sim, "wrong report type");
	if (id == 0xf) {
		if (at == end || *at < 0xf)
			return reject(sim, "long report ID missing or under 15");
		id = *at++;
	}
	if (end - at < 2 || sim_word(at) != field(sim, SIM_DATA_REG))
		return reject(sim, "no data register");
	at += 2;

	if (get != !!in || (get && at != end))
		return reject(sim, "GET_REPORT needs one read, SET_REPORT none");
	if (sim_within(sim->on_at, sim->set.busy_ms))
		return -EREMOTEIO;
	if (get)
		return get_report(sim, type, id, in);

	sim->count.sets++;
	if (sim->set.refuse_writes) {
		sim->set.refuse_writes--;
		return -EREMOTEIO;
	}
	return write_report(sim, type, id, at, end - at);
}

static int power_on(struct sim_device *sim)
{
	int err = sim_habits_power_on(sim);

	if (err)
		return err;
	sim->count.power_ons++;
	sim->asleep = false;
	sim->on_at = ktime_get();
	sim->on_since_reset = true;
	sim->late_on = sim->report_desc_read;
	return 0;
}

static int go_to_sleep(struct sim_device *sim)
{
	sim->count.sleeps++;
	sim->asleep = true;
	sim->has_slept = true;
	sim->dozing = sim->set.dozes;
	sim->slept_at = ktime_get_boottime();
	sim->on_refused_until = 0;
	sim_flush(&sim->queue);
	sim->queue_length = 0;
	if (sim->set.sleep_forgets)
		sim_forget_settings(sim);
	if (sim->set.sleep_interrupts)
		hrtimer_start(&sim->flood_timer, ms_to_ktime(50), HRTIMER_MODE_REL);
	sim->wake_due = true;
	sim_cue(sim, SIM_ON_SLEEP);
	return 0;
}

static int reset(struct sim_device *sim)
{
	sim->count.resets++;
	if (sim_ignores(sim, true))
		return 0;
	if (sim->has_slept && sim->set.reset_after_sleep_kills)
		sim_kill(sim, "RESET after sleep");
	sim->report_desc_read = false;
	sim_begin_reset(sim);
	sim_cue(sim, SIM_ON_RESET);
	return 0;
}

static int vendor_access(struct sim_device *sim, struct i2c_msg *in)
{
	sim->count.vendor_writes++;
	if (in)
		memset(in->buf, 0, in->len);
	return 0;
}

static int run_command(struct sim_device *sim, struct i2c_msg *out, struct i2c_msg *in)
{
	u8 argument, opcode;

	if (out->len < 4)
		return reject(sim, "command cut short");
	argument = out->buf[2];
	opcode = out->buf[3];

	if (sim->asleep && opcode != OP_SET_POWER)
		return reject(sim, "command other than SET_POWER while asleep");
	if (opcode == OP_GET_REPORT || opcode == OP_SET_REPORT)
		return report_command(sim, out, in);
	if (in || out->len != 4)
		return reject(sim, "bytes after a plain command");
	if (opcode == OP_RESET && !argument)
		return reset(sim);
	if (opcode == OP_SET_POWER && argument < 2)
		return argument ? go_to_sleep(sim) : power_on(sim);
	return reject(sim, "a command that no host sends");
}

static int dispatch(struct sim_device *sim, struct i2c_msg *out, struct i2c_msg *in)
{
	u16 reg;

	if (!out)
		return read_input(sim, in);
	if (out->len < 2)
		return reject(sim, "write without a register");

	reg = sim_word(out->buf);
	if (in && out->len == 2 && reg == sim->set.descriptor_register)
		return read_descriptor(sim, in, true);
	if (in && out->len == 2 && reg == field(sim, SIM_REPORT_DESC_REG))
		return read_descriptor(sim, in, false);
	if (reg && reg == sim->set.vendor_register)
		return vendor_access(sim, in);
	if (reg == field(sim, SIM_COMMAND_REG))
		return run_command(sim, out, in);
	if (in || reg != field(sim, SIM_OUTPUT_REG) || !field(sim, SIM_MAX_OUTPUT))
		return reject(sim, "no such register");
	if (sim->asleep)
		return reject(sim, "output while asleep");
	sim->count.outputs++;
	return write_report(sim, SIM_OUTPUT, -1, out->buf + 2, out->len - 2);
}

int sim_transfer(struct sim_device *sim, struct i2c_msg *msgs, int count)
{
	struct i2c_msg *out = msgs[0].flags & I2C_M_RD ? NULL : &msgs[0];
	struct i2c_msg *in = msgs[count - 1].flags & I2C_M_RD ? &msgs[count - 1] : NULL;
	int err;

	if (count != !!out + !!in || (!out && !in))
		return reject(sim, "neither a write, a read, nor one of each");

	if (out)
		log_message(sim, out);
	/* The power may have gone while the bytes were on their way. */
	err = sim->unpowered ? -EREMOTEIO : dispatch(sim, out, in);
	if (err && (out || sim->set.log != SIM_LOG_WRITES))
		sim_log(sim, "refused");
	else if (in)
		log_message(sim, in);
	sim_drive_line(sim);
	return err;
}
