/* SPDX-License-Identifier: GPL-2.0 */
/*
 * All that a front end sees. It turns a firmware node into plain facts, and
 * passes the driver core's calls on.
 */
#ifndef HIDI2C_H
#define HIDI2C_H

#include <linux/i2c.h>
#include <linux/mod_devicetable.h>

#define HIDI2C_NAME "hidi2c"

struct gpio_desc;

/**
 * struct hidi2c_facts - what firmware says about a device, and can do for it
 * @id: names the device in quirk rules and override files
 * @descriptor_register: where the HID descriptor is; negative if unknown
 * @hid_quirks: HID_QUIRK_* bits for the HID core
 * @switches_power: starts without power, and the hooks also run at sleep and
 *	removal. Otherwise the kernel sees to that, and they run only for a cut
 * @get_line: requests the interrupt's GPIO, or gives NULL
 * @has_rival: whether firmware lists another part for the same socket
 * @power_up: returns once the device can take a transfer; 0 or an error
 * @power_down: NULL if there is nothing to switch. A cut takes all the power it can
 * @data: for the power hooks
 * @subsystem_id: this and all below are only shown, in sysfs
 * @dsm_functions: negative if unknown
 * @bus_speed: in Hz
 * @irq_resource: the kind of interrupt
 * @irq_trigger: "level" or "edge"
 * @irq_polarity: "low", "high" or "both"
 *
 * Every hook is optional, and may sleep.
 */
struct hidi2c_facts {
	char id[ACPI_ID_LEN];
	int descriptor_register;
	u32 hid_quirks;
	bool switches_power;

	struct gpio_desc *(*get_line)(struct device *dev);
	bool (*has_rival)(struct device *dev);
	int (*power_up)(void *data);
	void (*power_down)(void *data, bool cut);
	void *data;

	char subsystem_id[ACPI_ID_LEN];
	int dsm_functions;
	unsigned int bus_speed;
	const char *irq_resource, *irq_trigger, *irq_polarity;
};

extern const struct attribute_group *hidi2c_groups[];

int hidi2c_core_init(void);
void hidi2c_core_exit(void);

/* An error from @describe refuses the device, and is kept for the owner to see. */
int hidi2c_probe(struct i2c_client *client,
		 int (*describe)(struct i2c_client *client, struct hidi2c_facts *facts));
void hidi2c_remove(struct i2c_client *client);
void hidi2c_shutdown(struct i2c_client *client);

int hidi2c_prepare(struct device *dev);
int hidi2c_suspend(struct device *dev);
int hidi2c_resume(struct device *dev);
void hidi2c_complete(struct device *dev);

#endif
