// SPDX-License-Identifier: GPL-2.0
/*
 * Whether the machine has what it is pointed with: a touchpad on any bus, or on a tablet
 * its screen. A PS/2 mouse does not count: that is how a failed I2C pad often shows.
 */

#include <linux/input.h>
#include <stdlib.h>

#include "machine.h"

/* SMBIOS */
enum { CHASSIS_TABLET = 30, CHASSIS_DETACHABLE = 32 };

static unsigned long read_hex(const char *dir, const char *name)
{
	return strtoul(read_value(dir, name) ?: "", NULL, 16);
}

static bool points(const char *input, bool tablet)
{
	unsigned long properties = read_hex(input, "properties");
	unsigned long bus = read_hex(input, "id/bustype");

	if (!(read_hex(input, "capabilities/ev") & 1 << EV_ABS) || bus == BUS_BLUETOOTH)
		return false;
	return properties & 1 << INPUT_PROP_DIRECT ? tablet : properties & 1 << INPUT_PROP_POINTER;
}

bool has_pointer(void)
{
	long long chassis = read_number(ROOT "/sys/class/dmi/id", "chassis_type");

	/* Older pads call themselves a mouse. */
	for (const struct device *dev = find_devices(NULL); dev; dev = dev->next)
		if (is_touchpad(dev) || equal(device_kinds(dev), "mouse"))
			return true;
	for (char **input = find_paths(ROOT "/sys/class/input", "input*"); *input; input++)
		if (points(*input, chassis == CHASSIS_TABLET || chassis == CHASSIS_DETACHABLE))
			return true;
	return false;
}
