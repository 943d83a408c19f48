// SPDX-License-Identifier: GPL-2.0
/*
 * Keeps the HID core's requests and the owner's work out of each other's way.
 * A request waits while the device wakes or is mended; mending waits while
 * hidraw is writing, since that may be a firmware update.
 */

#include "i2c-hid.h"

#define WAIT_MS			5000	/* the longest that a request waits */
#define HOLD_OFF_OPEN_MS	5000	/* from a hidraw write to a recovery, */
#define HOLD_OFF_CLOSED_MS	2000	/* or once the writer has left */

static void gate_move(struct hidi2c *ih, enum hidi2c_gate gate)
{
	/* Requests to a device that stays dead should not each wait anew. */
	if (ih->gate != HIDI2C_GATE_CLOSED || gate != HIDI2C_GATE_CLOSED)
		ih->gate_deadline = hidi2c_in_ms(WAIT_MS);
	WRITE_ONCE(ih->gate, gate);
	wake_up_all(&ih->wait);
}

/* Also waits for the request that is on the wire. */
void hidi2c_gate_set(struct hidi2c *ih, enum hidi2c_gate gate)
{
	guard(mutex)(&ih->lock);
	gate_move(ih, gate);
}

/* Return: false in a run of hidraw writes, which the gate is left open for. */
bool hidi2c_gate_try_close(struct hidi2c *ih)
{
	int hold_off = READ_ONCE(ih->hidraw_open) ? HOLD_OFF_OPEN_MS : HOLD_OFF_CLOSED_MS;

	guard(mutex)(&ih->lock);
	if (ih->gate == HIDI2C_GATE_OPEN && ih->raw_write_at &&
	    ktime_ms_delta(ktime_get(), ih->raw_write_at) < hold_off)
		return false;
	gate_move(ih, HIDI2C_GATE_CLOSED);
	return true;
}

/* The device has just been powered on, by us or by itself. */
void hidi2c_gate_unsettle(struct hidi2c *ih)
{
	guard(mutex)(&ih->lock);
	ih->settled_at = hidi2c_in_ms(HIDI2C_SETTLE_MS);
}

/**
 * hidi2c_gate_pass() - wait until a request may go to the device
 * @ih: the device, whose lock is held; it is dropped while waiting
 * @write: the request changes something
 * @raw: it comes from hidraw
 * @may_be_early: the owner will have this write made again if it may be lost
 *
 * Return: 0, -ESHUTDOWN if the device is asleep or going away, or -ETIMEDOUT.
 */
int hidi2c_gate_pass(struct hidi2c *ih, bool write, bool raw, bool may_be_early)
{
	ktime_t deadline = hidi2c_in_ms(WAIT_MS);

	for (;;) {
		enum hidi2c_gate gate = ih->gate;
		ktime_t now = ktime_get();
		ktime_t until;

		if (gate == HIDI2C_GATE_SHUT)
			return -ESHUTDOWN;

		if (gate == HIDI2C_GATE_CLOSED || (gate == HIDI2C_GATE_AJAR && write && raw)) {
			until = min(deadline, ih->gate_deadline);
			if (now >= until)
				return -ETIMEDOUT;
		} else {
			until = ih->settled_at;
			if (!write || now >= until)
				break;
			if (may_be_early && gate == HIDI2C_GATE_AJAR) {
				ih->wrote_early = true;
				break;
			}
		}

		mutex_unlock(&ih->lock);
		wait_event_hrtimeout(ih->wait, READ_ONCE(ih->gate) != gate, until - now);
		mutex_lock(&ih->lock);
	}

	if (write && raw)
		ih->raw_write_at = ktime_get();
	return 0;
}
