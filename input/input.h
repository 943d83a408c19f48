/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Input reports, from the interrupt line to the HID core.
 */
#ifndef HIDI2C_INPUT_H
#define HIDI2C_INPUT_H

#include <linux/hid.h>
#include <linux/mutex.h>
#include <linux/timer.h>

#include "input/judge.h"
#include "wire/wire.h"

struct gpio_desc;

enum hidi2c_input_mode {
	HIDI2C_INPUT_OFF,
	HIDI2C_INPUT_LISTEN,	/* to the interrupt alone */
	HIDI2C_INPUT_ON,
};

enum hidi2c_sentinel {
	HIDI2C_SENTINEL_NONE,
	HIDI2C_SENTINEL_DOUBTFUL,
	HIDI2C_SENTINEL_SURE,
};

/* The buffers, and what delivery needs of the HID core's reports, which a driver swap frees. */
struct hidi2c_frames {
	size_t room;		/* in each buffer */
	u8 *read, *last;	/* the frame just read, and the last that was a report */
	size_t read_length, last_length;
	u8 *copy;		/* for the HID core, which writes to it */

	bool numbered;
	u16 size[HID_MAX_IDS];	/* of input reports, with the ID */
	u8 kind[HID_MAX_IDS];	/* enum hidi2c_kind */
};

struct hidi2c_input {
	struct hidi2c_owner *owner;
	struct hidi2c_wire *wire;
	const struct hidi2c_quirks *quirks;
	struct gpio_desc *(*get_line)(struct device *dev);

	struct task_struct *poller;
	wait_queue_head_t wait;		/* for @kicked */
	struct timer_list timer;	/* kicks the poller for the interrupt */
	struct timer_list watch;	/* and when the line is asserted */

	/* Without a lock */
	bool kicked;
	bool irq_waits;			/* for @lock */
	bool opened;
	atomic64_t mode_at;
	struct task_struct *deliverer;	/* is in the HID core, with @lock */

	/* Guards all below. Held from a read to its delivery, so it pauses input. */
	struct mutex lock;
	enum hidi2c_input_mode mode;
	struct hid_device *hid;
	int irq;			/* 0 while it is not requested */
	bool no_irq, unmasked;
	struct gpio_desc *line;
	ktime_t due;			/* when the poller will wake by itself */
	struct hidi2c_judge judge;
	struct hidi2c_frames frames;
};

/* line.c. For the owner, but for the last three. */
int hidi2c_input_init(struct hidi2c_input *in, struct hidi2c_owner *owner, struct hidi2c_wire *wire,
		      const struct hidi2c_quirks *quirks,
		      struct gpio_desc *(*get_line)(struct device *dev));
void hidi2c_input_free(struct hidi2c_input *in);
void hidi2c_input_set(struct hidi2c_input *in, enum hidi2c_input_mode mode);
void hidi2c_input_listen(struct hidi2c_input *in);
void hidi2c_input_release_irq(struct hidi2c_input *in);
void hidi2c_input_release_gpio(struct hidi2c_input *in);
void hidi2c_input_request_gpio(struct hidi2c_input *in);
void hidi2c_input_tell(struct hidi2c_input *in, enum hidi2c_happening what);
int hidi2c_input_reset(struct hidi2c_input *in);
enum hidi2c_sentinel hidi2c_input_await(struct hidi2c_input *in, ktime_t until);
bool hidi2c_input_trusted(struct hidi2c_input *in);
bool hidi2c_input_hung(struct hidi2c_input *in);
ktime_t hidi2c_input_last_report(struct hidi2c_input *in);
enum hidi2c_source hidi2c_input_source(const struct hidi2c_input *in);
void hidi2c_input_open(struct hidi2c_input *in);
void hidi2c_input_close(struct hidi2c_input *in);

/* A write is about to choose the pad's mode. The writer may be inside a delivery. */
static inline void hidi2c_input_expect_touches(struct hidi2c_input *in, bool touchpad)
{
	atomic64_set(&in->mode_at, touchpad ? ktime_get() : 0);
}

static inline bool hidi2c_input_delivering(const struct hidi2c_input *in)
{
	return READ_ONCE(in->deliverer) == current;
}

/* frames.c */
void hidi2c_input_attach(struct hidi2c_input *in, struct hid_device *hid);
int hidi2c_input_learn(struct hidi2c_input *in, struct hid_device *hid, size_t max_frame);
int hidi2c_frames_resize(struct hidi2c_frames *frames, size_t room);
void hidi2c_frames_free(struct hidi2c_frames *frames);
void hidi2c_frames_fetch(struct hidi2c_input *in, struct hidi2c_event *e);
void hidi2c_frames_deliver(struct hidi2c_input *in, const struct hidi2c_event *e,
			   const struct hidi2c_verdict *v);

/* keys.c */
bool hidi2c_keys_touching(struct hidi2c_input *in);
void hidi2c_input_release_keys(struct hidi2c_input *in);

#endif
