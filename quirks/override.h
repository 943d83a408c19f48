/* SPDX-License-Identifier: GPL-2.0 */
#ifndef HIDI2C_OVERRIDE_H
#define HIDI2C_OVERRIDE_H

#include <linux/firmware.h>

#include "wire/protocol.h"

struct hidi2c_overrides {
	bool loaded;
	const struct hidi2c_descriptor *built_in;
	const struct firmware *desc_file, *report_desc;
};

static inline bool hidi2c_overrides_loaded(const struct hidi2c_overrides *overrides)
{
	return overrides->loaded;
}

/* Each gives NULL if the device's own is to be used. */
static inline const struct hidi2c_descriptor *
hidi2c_override_desc(const struct hidi2c_overrides *overrides)
{
	return overrides->desc_file ? (const void *)overrides->desc_file->data :
				      overrides->built_in;
}

static inline const struct firmware *
hidi2c_override_report_desc(const struct hidi2c_overrides *overrides)
{
	return overrides->report_desc;
}

void hidi2c_overrides_load(struct hidi2c_overrides *overrides, struct device *dev, const char *id);
int hidi2c_overrides_demand(struct hidi2c_overrides *overrides, struct device *dev, const char *id);
void hidi2c_overrides_free(struct hidi2c_overrides *overrides);

#endif
