// SPDX-License-Identifier: GPL-2.0
/*
 * The board as a device tree has it, around one model. The nodes:
 *
 * hidsim,interrupts	the controller that has the model's line on pin 0
 * hidsim,outputs	GPIOs for two supplies and for reset, which is active low
 * hidsim,host		an I2C host. There may be many, and one is bound at a time,
 *			through driver_override. Its "wired" is a mask of the outputs
 *			that must be high for the model to run; otherwise that is
 *			silent, and forgets all.
 */

#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/property.h>

#include "sim.h"

/* All outputs from this one on are the reset line: the kernel sets a proxy before a shared GPIO. */
#define RESET	2
#define OUTPUTS	32

static const char * const output_names[] = { "first", "second", [RESET] = "reset" };

static struct sim_device *model;
static struct sim_gpio *interrupts;
static unsigned long levels;	/* of the outputs; under the model's lock, as is the next */
static u32 wired;

static int output_set(struct gpio_chip *chip, unsigned int number, int high)
{
	number = min(number, RESET);

	guard(spinlock_irqsave)(&model->lock);
	if (test_bit(number, &levels) == !!high)
		return 0;
	__change_bit(number, &levels);
	sim_log(model, "%s %s", output_names[number], high ? "high" : "low");
	sim_set_power(model, (levels & wired) == wired);
	return 0;
}

static int output_get(struct gpio_chip *chip, unsigned int number)
{
	return test_bit(min(number, RESET), &levels);
}

static int output_direction(struct gpio_chip *chip, unsigned int number)
{
	return GPIO_LINE_DIRECTION_OUT;
}

static struct gpio_chip outputs = {
	.label = "hidsim outputs",
	.owner = THIS_MODULE,
	.base = -1,
	.ngpio = OUTPUTS,
	.get = output_get,
	.set = output_set,
	.get_direction = output_direction,
	.direction_output = output_set,
};

static void remove_interrupts(void *data)
{
	sim_gpio_remove(data);
}

static int probe_host(struct device *dev)
{
	struct i2c_adapter *adapter = devm_kzalloc(dev, sizeof(*adapter), GFP_KERNEL);
	u32 mask;

	if (!adapter)
		return -ENOMEM;
	if (device_property_read_u32(dev, "wired", &mask))
		return -EINVAL;

	scoped_guard(spinlock_irqsave, &model->lock) {
		wired = mask;
		/* As a boot loader may leave it. */
		__set_bit(RESET, &levels);
		sim_set_power(model, (levels & wired) == wired);
	}
	sim_adapter_init(adapter, model);
	adapter->dev.parent = dev;
	device_set_node(&adapter->dev, dev_fwnode(dev));
	return devm_i2c_add_adapter(dev, adapter);
}

static int probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;

	if (device_is_compatible(dev, "hidsim,host"))
		return probe_host(dev);
	if (device_is_compatible(dev, "hidsim,interrupts"))
		return sim_gpio_add(interrupts, dev) ?:
		       devm_add_action_or_reset(dev, remove_interrupts, interrupts);
	outputs.parent = dev;
	return devm_gpiochip_add_data(dev, &outputs, NULL);
}

static const struct of_device_id ids[] = {
	{ .compatible = "hidsim,interrupts" }, { .compatible = "hidsim,outputs" }, { }
};

static struct platform_driver driver = {
	.driver = { .name = "hidsim", .of_match_table = ids },
	.probe = probe,
};

int sim_tree_add(struct sim_device *sim, struct sim_gpio *gpio)
{
	model = sim;
	interrupts = gpio;
	return platform_driver_register(&driver);
}

void sim_tree_remove(void)
{
	platform_driver_unregister(&driver);
}
