/* SPDX-License-Identifier: GPL-2.0 */
#ifndef HIDI2C_QUIRKS_H
#define HIDI2C_QUIRKS_H

#include <linux/bits.h>
#include <linux/mutex.h>
#include <linux/types.h>

struct device;

/* Documentation/quirks.md says what each does. names.h names them in this order. */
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

/* Those of one device. */
struct hidi2c_quirks {
	struct mutex lock;	/* for writers */
	unsigned long in_force;
	unsigned long known;	/* from the table and the module parameter */
	struct hidi2c_quirk_edit edit;
};

/* What rules are matched against. */
struct hidi2c_identity {
	const char *id;		/* the _HID */
	const char *name;	/* of the I2C client's device */
	u16 vendor, product;	/* 0 until the device has answered */
};

static inline unsigned long hidi2c_quirks_in_force(const struct hidi2c_quirks *quirks)
{
	return READ_ONCE(quirks->in_force);
}

static inline bool hidi2c_quirk(const struct hidi2c_quirks *quirks, unsigned long quirk)
{
	return hidi2c_quirks_in_force(quirks) & quirk;
}

/* table.c */
unsigned long hidi2c_quirks_lookup(const struct hidi2c_identity *who);
void hidi2c_quirks_init(struct hidi2c_quirks *quirks);
void hidi2c_quirks_identify(struct hidi2c_quirks *quirks, const struct hidi2c_identity *who);
int hidi2c_quirks_edit(struct hidi2c_quirks *quirks, struct device *dev, const char *text);

/* rules.c */
void hidi2c_rules_set_strict(bool strict);
unsigned long hidi2c_rules_apply(const struct hidi2c_identity *who, unsigned long quirks);
int hidi2c_quirks_parse(struct device *dev, const char *text, struct hidi2c_quirk_edit *edit);
ssize_t hidi2c_quirks_show(unsigned long quirks, char *buf);

#endif
