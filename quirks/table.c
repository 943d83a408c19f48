// SPDX-License-Identifier: GPL-2.0
/*
 * Which device needs which departure from the protocol, and those in force.
 */

#include <linux/cleanup.h>
#include <linux/dmi.h>

#include "quirks/quirks.h"

#define ANY_PRODUCT	(-1)

/* Every row that matches applies. */
static const struct {
	u16 vendor;
	int product;
	unsigned long quirks;
} table[] = {
	/* ALPS: an interrupt storm after resume */
	{ 0x044e, ANY_PRODUCT,	HIDI2C_QUIRK_RESET_ON_RESUME },
	/* SiS: no more data after a RESET at resume */
	{ 0x0457, ANY_PRODUCT,	HIDI2C_QUIRK_AVOID_RESET },
	/* Cirque: 1063 answers SLEEP by waking the system */
	{ 0x0488, 0x1063,	HIDI2C_QUIRK_STAY_AWAKE },
	{ 0x0488, 0xd0c1,	HIDI2C_QUIRK_SILENT_RESET },
	/* ITE */
	{ 0x048d, 0x837a,	HIDI2C_QUIRK_CLAMP_LENGTH },
	{ 0x048d, 0x83db,	HIDI2C_QUIRK_SILENT_RESET },
	{ 0x103c, 0x184f,	HIDI2C_QUIRK_SILENT_RESET },
	/* Acer Swift keyboard: no input until it has had an output report */
	{ 0x049f, 0x5343,	HIDI2C_QUIRK_PRIME_OUTPUT },
	/* ELAN: the boot code cannot take a power-on after RESET */
	{ 0x04f3, ANY_PRODUCT,	HIDI2C_QUIRK_SINGLE_POWER_ON },
	/* Synaptics: spurious interrupts after resume */
	{ 0x06cb, 0x7a13,	HIDI2C_QUIRK_RESET_ON_RESUME },
	/* Hantick, and the Hynitron and SIPODEV pads that use its IDs */
	{ 0x0911, 0x5288,	HIDI2C_QUIRK_SILENT_RESET | HIDI2C_QUIRK_CLAMP_LENGTH |
				HIDI2C_QUIRK_SLOW_START | HIDI2C_QUIRK_REST_AFTER_SLEEP },
	/* LG */
	{ 0x1fd2, 0x8001,	HIDI2C_QUIRK_REST_AFTER_SLEEP },
	/* Raydium: bad lengths after a RESET at resume */
	{ 0x2386, 0x3118,	HIDI2C_QUIRK_AVOID_RESET | HIDI2C_QUIRK_SILENT_RESET },
	{ 0x2386, 0x4b33,	HIDI2C_QUIRK_AVOID_RESET | HIDI2C_QUIRK_REST_AFTER_SLEEP },
	/* Goodix: deaf for 60 ms after power-on; 0d42 dies of an early one */
	{ 0x27c6, ANY_PRODUCT,	HIDI2C_QUIRK_SLOW_START },
	{ 0x27c6, 0x01f0,	HIDI2C_QUIRK_REST_AFTER_SLEEP },
	{ 0x27c6, 0x0d42,	HIDI2C_QUIRK_LATE_RESUME },
	/* The pads of the Honor MagicBook Art 14 and of ACPI's BLTP7853 */
	{ 0x35cc, 0x0104,	HIDI2C_QUIRK_SLOW_BOOT | HIDI2C_QUIRK_SLOW_START },
	{ 0x36b6, 0xc001,	HIDI2C_QUIRK_SILENT_RESET },
	/* QTEC: bad lengths until one more power-on */
	{ 0x6243, ANY_PRODUCT,	HIDI2C_QUIRK_LATE_POWER_ON },
};

/* The table, as the module parameter overrules it. */
unsigned long hidi2c_quirks_lookup(const struct hidi2c_identity *who)
{
	unsigned long quirks = 0;

	for (int i = 0; i < ARRAY_SIZE(table); i++)
		if (table[i].vendor == who->vendor &&
		    (table[i].product == who->product || table[i].product == ANY_PRODUCT))
			quirks |= table[i].quirks;

	/* This panel is mounted upside down in one machine only. */
	if (who->vendor == 0x04f3 && who->product == 0x2dcd &&
	    dmi_match(DMI_SYS_VENDOR, "Dynabook Inc.") &&
	    dmi_match(DMI_PRODUCT_NAME, "dynabook K50/FR"))
		quirks |= HIDI2C_QUIRK_INVERT_AXES;

	return hidi2c_rules_apply(who, quirks);
}

void hidi2c_quirks_init(struct hidi2c_quirks *quirks)
{
	mutex_init(&quirks->lock);
}

/* More is known of the device. What the user wrote to its sysfs file still holds. */
void hidi2c_quirks_identify(struct hidi2c_quirks *quirks, const struct hidi2c_identity *who)
{
	unsigned long known = hidi2c_quirks_lookup(who);

	guard(mutex)(&quirks->lock);
	quirks->known = known;
	WRITE_ONCE(quirks->in_force, hidi2c_quirks_apply(known, &quirks->edit));
}

int hidi2c_quirks_edit(struct hidi2c_quirks *quirks, struct device *dev, const char *text)
{
	int err;

	guard(mutex)(&quirks->lock);
	err = hidi2c_quirks_parse(dev, text, &quirks->edit);
	WRITE_ONCE(quirks->in_force, hidi2c_quirks_apply(quirks->known, &quirks->edit));
	return err;
}
