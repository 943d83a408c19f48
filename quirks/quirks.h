/* SPDX-License-Identifier: GPL-2.0 */
#ifndef HIDI2C_QUIRKS_H
#define HIDI2C_QUIRKS_H

#include <linux/bits.h>
#include <linux/types.h>

struct device;

/* Documentation/quirks.md says what each does. quirks.c names them in this order. */
#define HIDI2C_QUIRK_POLL		BIT(0)
#define HIDI2C_QUIRK_RESET_ON_RESUME	BIT(1)
#define HIDI2C_QUIRK_SLOW_START		BIT(2)
#define HIDI2C_QUIRK_OVERLAP		BIT(3)
#define HIDI2C_QUIRK_SINGLE_TRY		BIT(4)
#define HIDI2C_QUIRK_SILENT_RESET	BIT(5)
#define HIDI2C_QUIRK_CLAMP_LENGTH	BIT(6)
#define HIDI2C_QUIRK_SINGLE_POWER_ON	BIT(7)
#define HIDI2C_QUIRK_AVOID_RESET	BIT(8)
#define HIDI2C_QUIRK_LATE_RESUME	BIT(9)
#define HIDI2C_QUIRK_STAY_AWAKE		BIT(10)
#define HIDI2C_QUIRK_REST_AFTER_SLEEP	BIT(11)
#define HIDI2C_QUIRK_LATE_POWER_ON	BIT(12)
#define HIDI2C_QUIRK_SLOW_BOOT		BIT(13)
#define HIDI2C_QUIRK_PRIME_OUTPUT	BIT(14)
#define HIDI2C_QUIRK_INVERT_AXES	BIT(15)

/* What a user asked for, on top of what was there. */
struct hidi2c_quirk_edit {
	unsigned long set;
	unsigned long clear;
};

static inline unsigned long hidi2c_quirks_apply(unsigned long quirks,
						const struct hidi2c_quirk_edit *edit)
{
	return (quirks & ~edit->clear) | edit->set;
}

unsigned long hidi2c_quirks_lookup(const char *id, u16 vendor, u16 product);
int hidi2c_quirks_parse(struct device *dev, const char *text, struct hidi2c_quirk_edit *edit);
ssize_t hidi2c_quirks_show(unsigned long quirks, char *buf);

#endif
