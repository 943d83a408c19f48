// SPDX-License-Identifier: GPL-2.0
/*
 * A device's line in /proc/interrupts, which is there under either driver.
 */

#include <stdlib.h>
#include <string.h>

#include "machine.h"

/* "NUMBER: COUNT COUNT... CHIP ... NAME, NAME", with as many counts as the heading has CPUs */
static struct interrupt parse_line(char *line, int cpus)
{
	struct interrupt found = { strtoll(line, &line, 10), 0 };

	line += *line == ':';
	while (cpus--)
		found.count += strtoll(line, &line, 10);
	return found;
}

struct interrupt find_interrupt(const struct device *dev)
{
	struct interrupt found = { UNKNOWN, UNKNOWN };
	const char *name = read_value(dev->i2c_dir, "name");
	char *all = (char *)read_file(ROOT "/proc/interrupts").data, *rest = all;
	int cpus = 0;

	for (const char *cpu = strsep(&rest, "\n"); cpu && (cpu = strstr(cpu, "CPU")); cpu++)
		cpus++;
	for (char *line; name && (line = strsep(&rest, "\n"));) {
		if (!has_word(line, name, " ,") && !has_word(line, dev->name, " ,"))
			continue;
		/* Most devices of a device tree share one name. */
		if (found.count == UNKNOWN)
			found = parse_line(line, cpus);
		else
			found = (struct interrupt){ UNKNOWN,
						    found.count + parse_line(line, cpus).count };
	}
	/* "watch" comes here many times, and the file grows with the number of CPUs. */
	free(all);
	return found;
}
