// SPDX-License-Identifier: GPL-2.0
/*
 * Keeps the HID core's requests and the owner's tries out of each other's way.
 * The gate stays closed for one try at most, so no request needs a time-out.
 */

#include <linux/cleanup.h>

#include "hid/hid.h"

/* Also waits for the request that is on the wire. */
void hidi2c_gate_set(struct hidi2c_hid *hid, enum hidi2c_gate gate)
{
	guard(mutex)(&hid->lock);
	WRITE_ONCE(hid->gate, gate);
	wake_up_all(&hid->wait);
}

/**
 * hidi2c_gate_pass() - wait until a request may go to the device
 * @hid: whose lock is held; it is dropped while waiting
 * @write: the request also waits until the device heeds writes
 *
 * Return: 0, or -ESHUTDOWN if the device is asleep, failing or going away.
 */
int hidi2c_gate_pass(struct hidi2c_hid *hid, bool write)
{
	for (;;) {
		enum hidi2c_gate gate = hid->gate;
		ktime_t until = KTIME_MAX;

		/* A try waits for the delivery that is under way, so that cannot wait for it. */
		if (gate == HIDI2C_GATE_SHUT ||
		    (gate == HIDI2C_GATE_CLOSED && hidi2c_input_delivering(hid->input)))
			return -ESHUTDOWN;
		if (gate == HIDI2C_GATE_OPEN) {
			until = hidi2c_settled_at(hid->wire);
			if (!write || ktime_get() >= until)
				return 0;
		}

		mutex_unlock(&hid->lock);
		wait_event_hrtimeout(hid->wait, READ_ONCE(hid->gate) != gate,
				     hidi2c_time_to(until));
		mutex_lock(&hid->lock);
	}
}
