// SPDX-License-Identifier: GPL-2.0
/*
 * The front end for a board without ACPI: it knows the facts.
 */

#include <linux/gpio/consumer.h>
#include <linux/gpio/machine.h>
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

static int front_probe(struct i2c_client *client)
{
	static const struct hidi2c_facts facts = {
		.id = "TEST0001",
		.descriptor_register = 0x20,
		.get_line = get_line,
	};
	struct hidi2c_node *node = hidi2c_node_claim(&client->dev);

	if (IS_ERR(node))
		return PTR_ERR(node);
	rig.node = node;
	hidi2c_node_set_facts(node, &facts);
	return hidi2c_probe(client, node, &facts);
}

static const struct dev_pm_ops front_pm = {
	.prepare	= hidi2c_prepare,
	.suspend	= hidi2c_suspend,
	.resume		= hidi2c_resume,
	.complete	= hidi2c_complete,
};

static const struct i2c_device_id front_ids[] = { { RIG_NAME }, { } };

static struct i2c_driver front_driver = {
	.driver = { .name = "hidi2c", .dev_groups = hidi2c_groups, .pm = &front_pm },
	.id_table	= front_ids,
	.probe		= front_probe,
	.remove		= hidi2c_remove,
	.shutdown	= hidi2c_shutdown,
};

int front_register(void)
{
	gpiod_add_lookup_table(&lines);
	return hidi2c_nodes_init() ?: i2c_add_driver(&front_driver);
}

void front_unregister(void)
{
	i2c_del_driver(&front_driver);
	hidi2c_nodes_exit();
	gpiod_remove_lookup_table(&lines);
}

MODULE_DESCRIPTION("KUnit tests for hidi2c");
MODULE_LICENSE("GPL");
