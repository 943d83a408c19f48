// SPDX-License-Identifier: GPL-2.0
/*
 * Counts a device's input at each stage, under either driver: interrupts in /proc,
 * reports through hidraw, events through evdev. It takes nothing from their other
 * readers. Of a report it looks only at the ID, and of an event only at the type.
 */

#include <errno.h>
#include <fcntl.h>
#include <linux/input.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "machine.h"

#define EVENTS_A_READ 64

static bool open_node(struct activity *seen, const char *folder, const char *sysfs)
{
	const char *path = format(ROOT "%s/%s", folder, last_part(sysfs));
	int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);

	if (fd < 0 && (errno == EACCES || errno == EPERM))
		fail_errno("read", path);
	if (fd >= 0)
		seen->nodes[seen->node_count++] = (struct pollfd){ fd, POLLIN, 0 };
	return fd >= 0;
}

static void open_nodes(struct activity *seen)
{
	const struct device *dev = seen->dev;
	const char *hidraw = *find_paths(dev->hid_dir, "hidraw/hidraw*");

	while (seen->node_count)
		close(seen->nodes[--seen->node_count].fd);
	seen->layout = parse_report_descriptor(dev->report_desc);
	seen->has_hidraw = hidraw && open_node(seen, "/dev", hidraw);
	seen->has_evdev = false;
	for (char **node = find_paths(dev->hid_dir, "input/input*/event*"); *node; node++)
		if (seen->node_count < COUNT(seen->nodes))
			seen->has_evdev |= open_node(seen, "/dev/input", *node);
	seen->lost = !seen->node_count;
}

static void take_report(struct activity *seen, int fd)
{
	uint32_t sender;
	uint8_t id;

	/* hidraw drops the rest of the report. */
	if (read(fd, &id, 1) != 1)
		return;
	seen->reports++;
	sender = seen->layout->sender[seen->layout->numbered ? id : 0];
	if (sender == USAGE_TOUCHPAD)
		seen->mode = "touchpad";
	else if (sender == USAGE_MOUSE && has_collection(seen->layout, USAGE_TOUCHPAD))
		seen->mode = "mouse";
}

static void take_events(struct activity *seen, int fd)
{
	struct input_event events[EVENTS_A_READ];
	ssize_t size = read(fd, events, sizeof(events));

	for (ssize_t i = 0; i < size / (ssize_t)sizeof(*events); i++)
		seen->events += events[i].type == EV_KEY || events[i].type == EV_REL ||
				events[i].type == EV_ABS;
	explicit_bzero(events, sizeof(events));
}

/* A counter starts again when the device is bound anew. */
static void add_growth(long long *total, long long *last, long long now)
{
	if (*last != UNKNOWN && now > *last)
		*total += now - *last;
	*last = now;
}

static void read_counters(struct activity *seen)
{
	add_growth(&seen->interrupts, &seen->last_interrupts, find_interrupt(seen->dev).count);
	add_growth(&seen->polls, &seen->last_polls, read_number(seen->dev->bound_dir, "polls"));
}

struct activity start_counting(struct device *dev)
{
	struct activity seen = { .dev = dev, .last_interrupts = UNKNOWN, .last_polls = UNKNOWN };

	open_nodes(&seen);
	read_counters(&seen);
	return seen;
}

void count_for(struct activity *seen, int ms)
{
	long long end = now_ms() + ms;

	/* A recovery may have replaced the HID device. */
	if (seen->lost) {
		refresh_device(seen->dev);
		open_nodes(seen);
	}
	for (int left = ms; left > 0 && poll(seen->nodes, seen->node_count, left) > 0;
	     left = end - now_ms()) {
		for (size_t i = 0; i < seen->node_count; i++) {
			struct pollfd *node = &seen->nodes[i];

			if (node->revents & ~POLLIN) {
				close(node->fd);
				node->fd = -1;
				seen->lost = true;
			} else if (node->revents && !i && seen->has_hidraw) {
				take_report(seen, node->fd);
			} else if (node->revents) {
				take_events(seen, node->fd);
			}
		}
	}
	read_counters(seen);
}
