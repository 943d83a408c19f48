// SPDX-License-Identifier: GPL-2.0
/*
 * Where the driver looks for descriptors to use in place of a device's own.
 */

#include <string.h>

#include "settings.h"

/* Return: NULL if there can be none: firmware chooses the _HID, and must not choose the folder. */
char *override_path(const struct device *dev, const char *kind)
{
	return strchr(dev->id, '/') ? NULL : format(OVERRIDE_DIR "/%s.%s", dev->id, kind);
}

char *installed_overrides(const struct device *dev)
{
	static const char * const kinds[] = { HID_KIND, REPORT_KIND };
	char *list = NULL;

	for (size_t i = 0; i < COUNT(kinds); i++)
		if (exists(override_path(dev, kinds[i]) ?: ""))
			list = join(list, ", ", kinds[i]);
	return list;
}
