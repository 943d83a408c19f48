// SPDX-License-Identifier: GPL-2.0
/*
 * Holds every input device open, as a desktop does, and counts what comes.
 */

#include <linux/input/mt.h>
#include <linux/slab.h>

#include "rig.h"

#define STROKE_REPORTS	10

struct heard heard;

static void listener_event(struct input_handle *handle, unsigned int type, unsigned int code,
			   int value)
{
	/* The scan time makes an event of every report, even one that comes twice. */
	heard.touches += type == EV_MSC && code == MSC_TIMESTAMP &&
			 test_bit(BTN_TOUCH, handle->dev->key);
	heard.presses += type == EV_KEY && value == 1;
}

static int listener_connect(struct input_handler *handler, struct input_dev *dev,
			    const struct input_device_id *id)
{
	struct input_handle *handle = kzalloc(sizeof(*handle), GFP_KERNEL);

	if (!handle)
		return -ENOMEM;
	*handle = (struct input_handle){ .dev = dev, .handler = handler, .name = handler->name };
	WARN_ON(input_register_handle(handle) || input_open_device(handle));

	if (test_bit(EV_LED, dev->evbit))
		heard.leds = dev;
	heard.nodes++;
	return 0;
}

static void listener_disconnect(struct input_handle *handle)
{
	input_close_device(handle);
	input_unregister_handle(handle);
	kfree(handle);
}

static const struct input_device_id listener_ids[] = {
	{ .flags = INPUT_DEVICE_ID_MATCH_BUS, .bustype = BUS_I2C },
	{ }
};

static struct input_handler listener = {
	.name		= "listener",
	.id_table	= listener_ids,
	.event		= listener_event,
	.connect	= listener_connect,
	.disconnect	= listener_disconnect,
};

int listener_register(void)
{
	heard = (struct heard){};
	return input_register_handler(&listener);
}

void listener_unregister(void)
{
	input_unregister_handler(&listener);
}

static int pressed(struct input_handle *handle, void *unused)
{
	struct input_mt *mt = handle->dev->mt;

	for (int i = 0; mt && i < mt->num_slots; i++)
		if (input_mt_is_active(&mt->slots[i]))
			return true;
	return !bitmap_empty(handle->dev->key, KEY_CNT);
}

/* A key, a button or a finger. */
bool anything_pressed(void)
{
	return input_handler_for_each_handle(&listener, NULL, pressed);
}

/* Moves a finger and lifts it. Return: how many of its @reports arrived as touches. */
unsigned int swipe(unsigned int reports)
{
	unsigned int before = heard.touches;

	model("stroke %u", reports);
	msleep(reports * rig.sim.set.report_us / USEC_PER_MSEC + 80);
	return heard.touches - before;
}

/* Each touch arrives once, in touchpad mode, and nothing stays pressed. */
bool touchpad_works(void)
{
	unsigned int arrived = swipe(STROKE_REPORTS);

	if (arrived == STROKE_REPORTS && !anything_pressed())
		return true;
	pr_info("%u touches arrived; mode %d, %s\n", arrived, sim_touchpad_mode(&rig.sim),
		attribute("state"));
	return false;
}
