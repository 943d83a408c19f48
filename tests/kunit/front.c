// SPDX-License-Identifier: GPL-2.0
/*
 * The front end for a board without ACPI: it knows the facts.
 */

#include <linux/gpio/consumer.h>
#include <linux/gpio/machine.h>
#include <linux/interrupt.h>
#include <linux/module.h>

#include "rig.h"

static struct gpiod_lookup_table lines = {
	.dev_id = "i2c-" RIG_NAME,
	.table = { GPIO_LOOKUP("hidsim", 0, NULL, GPIO_ACTIVE_LOW), { } },
};

static struct gpio_desc *get_line(struct device *dev)
{
	struct gpio_desc *line = gpiod_get(dev, NULL, GPIOD_IN);

	return IS_ERR(line) ? NULL : line;
}

static int power_up(void *data)
{
	guard(spinlock_irqsave)(&rig.sim.lock);
	sim_set_power(&rig.sim, true);
	return 0;
}

static void power_down(void *data, bool cut)
{
	char *line_user = gpiochip_dup_line_label(&rig.gpio.chip, 0);

	/* Firmware may drive that pin. */
	WARN_ON(line_user || irq_has_action(rig.info.irq));
	kfree(line_user);
	guard(spinlock_irqsave)(&rig.sim.lock);
	sim_set_power(&rig.sim, false);
}

static int describe(struct i2c_client *client, struct hidi2c_facts *facts)
{
	strscpy(facts->id, "TEST0001");
	facts->descriptor_register = 0x20;
	facts->get_line = get_line;
	if (rig.has_switch) {
		facts->power_up = power_up;
		facts->power_down = power_down;
	}
	return 0;
}

static int front_probe(struct i2c_client *client)
{
	return hidi2c_probe(client, describe);
}

static const struct dev_pm_ops front_pm = {
	.prepare	= hidi2c_prepare,
	.suspend	= hidi2c_suspend,
	.resume		= hidi2c_resume,
	.complete	= hidi2c_complete,
};

static const struct i2c_device_id front_ids[] = { { RIG_NAME }, { } };

static struct i2c_driver front_driver = {
	.driver = { .name = HIDI2C_NAME, .dev_groups = hidi2c_groups, .pm = &front_pm },
	.id_table	= front_ids,
	.probe		= front_probe,
	.remove		= hidi2c_remove,
	.shutdown	= hidi2c_shutdown,
};

int front_register(void)
{
	gpiod_add_lookup_table(&lines);
	return hidi2c_core_init() ?: i2c_add_driver(&front_driver);
}

void front_unregister(void)
{
	i2c_del_driver(&front_driver);
	hidi2c_core_exit();
	gpiod_remove_lookup_table(&lines);
}

MODULE_DESCRIPTION("KUnit tests for hidi2c");
MODULE_LICENSE("GPL");
