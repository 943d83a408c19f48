// SPDX-License-Identifier: GPL-2.0
/*
 * What _CRS says beyond the address and the IRQ, which the I2C core has taken.
 */

#include <linux/acpi.h>
#include <linux/gpio/consumer.h>

#include "i2c-hid-acpi.h"

#define LINE_NAME "hidi2c-interrupt"

struct resources {
	unsigned int bus_speed;
	const char *irq;	/* the kind of resource that the I2C core uses */
	u8 triggering, polarity;
	acpi_handle controller;	/* of a GpioInt */
	u32 number;		/* of its pin, or of the Interrupt */
	unsigned int gpios;	/* seen so far, of either kind */
	int line;		/* the GpioInt's index among them, if it may be requested */
	acpi_handle node;
};

/*
 * On Bay Trail and Cherry Trail, requesting a GPIO rewrites its pad. On Lynx
 * Point, freeing it turns the input off for whichever driver comes next.
 */
static bool safe_controller(acpi_handle handle)
{
	static const struct acpi_device_id unsafe[] = {
		{ "INT33B2" }, { "INT33FC" }, { "INT33FF" }, { "INT33C7" }, { "INT3437" }, { }
	};
	struct acpi_device *controller = acpi_fetch_acpi_dev(handle);

	return controller && acpi_match_device_ids(controller, unsafe);
}

/* The first Interrupt wins, and the first GpioInt if there is none. */
static void take_irq(struct resources *found, const char *kind, u8 triggering, u8 polarity,
		     u32 number)
{
	if (found->irq && (found->irq == kind || strcmp(kind, "Interrupt")))
		return;
	found->irq = kind;
	found->triggering = triggering;
	found->polarity = polarity;
	found->controller = NULL;
	found->number = number;
	found->line = -1;
}

static acpi_status visit(struct acpi_resource *resource, void *context)
{
	union acpi_resource_data *data = &resource->data;
	struct acpi_resource_i2c_serialbus *bus;
	struct resources *found = context;

	if (i2c_acpi_get_i2c_resource(resource, &bus)) {
		found->bus_speed = found->bus_speed ?: bus->connection_speed;
	} else if (resource->type == ACPI_RESOURCE_TYPE_IRQ) {
		take_irq(found, "Interrupt", data->irq.triggering, data->irq.polarity,
			 data->irq.interrupt_count ? data->irq.interrupts[0] : 0);
	} else if (resource->type == ACPI_RESOURCE_TYPE_EXTENDED_IRQ) {
		take_irq(found, "Interrupt", data->extended_irq.triggering,
			 data->extended_irq.polarity, data->extended_irq.interrupts[0]);
	} else if (resource->type == ACPI_RESOURCE_TYPE_GPIO) {
		if (!found->irq && data->gpio.connection_type == ACPI_RESOURCE_GPIO_TYPE_INT) {
			take_irq(found, "GpioInt", data->gpio.triggering, data->gpio.polarity,
				 data->gpio.pin_table_length ? data->gpio.pin_table[0] : 0);
			acpi_get_handle(found->node, data->gpio.resource_source.string_ptr,
					&found->controller);
			/* With ActiveBoth, no level means "asserted". */
			if (found->polarity != ACPI_ACTIVE_BOTH &&
			    safe_controller(found->controller))
				found->line = found->gpios;
		}
		found->gpios++;
	}
	return AE_OK;
}

static struct resources walk(struct device *dev)
{
	struct resources found = { .line = -1, .node = ACPI_HANDLE(dev) };

	acpi_walk_resources(found.node, METHOD_NAME__CRS, visit, &found);
	return found;
}

void hidi2c_crs_describe(struct device *dev, struct hidi2c_facts *facts)
{
	struct resources found = walk(dev);

	facts->bus_speed = found.bus_speed;
	facts->irq_resource = found.irq ?: "none";
	if (!found.irq)
		return;
	facts->irq_trigger = found.triggering == ACPI_EDGE_SENSITIVE ? "edge" : "level";
	facts->irq_polarity = found.polarity == ACPI_ACTIVE_LOW ? "low" :
			      found.polarity == ACPI_ACTIVE_HIGH ? "high" : "both";
}

static int shares_irq(struct device *other, void *dev)
{
	struct resources ours, theirs;

	if (other == dev || !i2c_verify_client(other) || !has_acpi_companion(other))
		return false;
	ours = walk(dev);
	theirs = walk(other);
	return ours.irq && theirs.irq && ours.controller == theirs.controller &&
	       ours.number == theirs.number;
}

bool hidi2c_crs_has_rival(struct device *dev)
{
	return bus_for_each_dev(&i2c_bus_type, NULL, dev, shares_irq);
}

/* The interrupt's GPIO, for reading its level. NULL if it is busy or in any doubt. */
struct gpio_desc *hidi2c_crs_get_line(struct device *dev)
{
	struct acpi_device *adev = ACPI_COMPANION(dev);
	struct resources found = walk(dev);
	/* By a name of our own, since index 0 or a _DSD name may be a reset pin. */
	const struct acpi_gpio_params params = { .crs_entry_index = found.line };
	const struct acpi_gpio_mapping mapping[] = { { LINE_NAME "-gpios", &params, 1 }, { } };
	struct gpio_desc *line;

	if (found.line < 0 || acpi_dev_add_driver_gpios(adev, mapping))
		return NULL;
	line = gpiod_get(dev, LINE_NAME, GPIOD_ASIS);
	acpi_dev_remove_driver_gpios(adev);
	if (IS_ERR(line))
		return NULL;

	/* On an expander, every look at the level would be a transfer. */
	if (gpiod_cansleep(line)) {
		gpiod_put(line);
		return NULL;
	}
	return line;
}
