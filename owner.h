/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The owner makes every change of a device's state. It is the device's work
 * item, or a PM or remove callback that has parked that work. This is all that
 * the folders know of it: how to tell it what they saw, and how to sleep when it
 * calls them.
 */
#ifndef HIDI2C_OWNER_H
#define HIDI2C_OWNER_H

#include <linux/completion.h>
#include <linux/device.h>
#include <linux/ktime.h>
#include <linux/semaphore.h>
#include <linux/wait.h>
#include <linux/workqueue.h>

#include "evidence.h"

/* The owner only ever tries a lock whose holder may be waiting for it; this often. */
#define HIDI2C_RETRY_LOCK_MS	2

enum hidi2c_state {
	HIDI2C_STARTING,
	HIDI2C_RUNNING,
	HIDI2C_RECOVERING,
	HIDI2C_SUSPENDED,
	HIDI2C_WAKING,
	HIDI2C_FAILED,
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
	HIDI2C_COUNT_CUTS,
	HIDI2C_COUNT_RECOVERIES,	/* one for each enum hidi2c_cause */
	HIDI2C_COUNTERS = HIDI2C_COUNT_RECOVERIES + HIDI2C_CAUSES
};

struct hidi2c_owner {
	struct device *dev;
	struct workqueue_struct *queue;
	struct delayed_work work;
	enum hidi2c_state state;
	bool parked;
	wait_queue_head_t wait;		/* every sleep of the work is on this */
	struct completion first_try;	/* probe has waited long enough */
	struct semaphore awake;		/* PM holds it from prepare to complete */
	unsigned long evidence;		/* bits of enum hidi2c_cause, yet to be weighed */
	atomic_t counters[HIDI2C_COUNTERS];
};

static inline void hidi2c_count(struct hidi2c_owner *owner, enum hidi2c_counter counter)
{
	atomic_inc(&owner->counters[counter]);
}

static inline bool hidi2c_parked(const struct hidi2c_owner *owner)
{
	return READ_ONCE(owner->parked);
}

static inline ktime_t hidi2c_in_ms(unsigned int ms)
{
	return ktime_add_ms(ktime_get(), ms);
}

/* Never negative, which an hrtimer would take for an overflow and wait for ever. */
static inline ktime_t hidi2c_time_to(ktime_t time)
{
	return time == KTIME_MAX ? time : max_t(ktime_t, time - ktime_get(), 0);
}

void hidi2c_owner_init(struct hidi2c_owner *owner, struct device *dev,
		       struct workqueue_struct *queue, work_func_t work);
void hidi2c_set_state(struct hidi2c_owner *owner, enum hidi2c_state state);
const char *hidi2c_state_name(const struct hidi2c_owner *owner);

void hidi2c_tell(struct hidi2c_owner *owner, enum hidi2c_cause cause);
void hidi2c_record(struct hidi2c_owner *owner, enum hidi2c_cause cause);

int hidi2c_sleep_until(struct hidi2c_owner *owner, ktime_t time);
int hidi2c_stay_awake(struct hidi2c_owner *owner);
void hidi2c_allow_sleep(struct hidi2c_owner *owner);

#endif
