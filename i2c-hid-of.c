// SPDX-License-Identifier: GPL-2.0
/*
 * The front end for nodes that are described by properties: those of a device
 * tree, and ACPI's PRP0001. Their supplies and reset line are ours to switch.
 *
 * Up:   reset asserted, supplies on, a wait, reset released, a wait.
 * Down: reset asserted, a wait, supplies off in reverse order.
 */

#include <linux/acpi.h>
#include <linux/delay.h>
#include <linux/gpio/consumer.h>
#include <linux/hid.h>
#include <linux/module.h>
#include <linux/of_irq.h>
#include <linux/property.h>
#include <linux/regulator/consumer.h>

#include "i2c-hid-acpi.h"
#include "i2c-hid-of.h"

#define MAX_SUPPLIES	2
#define VENDOR_REGISTER	0x0001
#define DSM_POWER_MS	750	/* for the PRP0001 nodes that give their register by _DSM */
#define KEEPS_RESET	"no-reset-on-power-off"

struct sequence {
	const char *supplies[MAX_SUPPLIES];
	u32 power_ms;		/* from the supplies to the release of reset */
	u32 reset_ms;		/* from there to the first transfer */
	u32 off_ms;		/* from reset to the loss of the supplies */
	const char *keeps_reset;	/* the property that leaves reset released when off */
};

struct part {
	struct device *dev;
	struct sequence sequence;
	struct regulator *supplies[MAX_SUPPLIES];
	struct gpio_desc *reset;
	bool keeps_reset;
};

static const struct sequence generic = { { "vdd", "vddl" } };

#define PART(name, ...) { .compatible = name, .data = &(const struct sequence){ __VA_ARGS__ } }

/* The first row that a node lists applies, so the generic one comes last. */
const struct of_device_id hidi2c_of_ids[] = {
	PART("elan,ekth6915",		{ "vcc33", "vccio" },	1, 300, 0, KEEPS_RESET),
	PART("elan,ekth6a12nay",	{ "vcc33", "vccio" },	10, 300, 0, KEEPS_RESET),
	PART("focaltech,ft8112",	{ "vcc33", "vccio" },	10, 150, 0, KEEPS_RESET),
	PART("ilitek,ili2901",		{ "vcc33", "vccio" },	10, 100, 0, KEEPS_RESET),
	PART("ilitek,ili9882t",		{ "vccio" },		1, 200, 65, KEEPS_RESET),
	PART("parade,tc3408",		{ "vcc33", "vccio" },	10, 300, 0, KEEPS_RESET),
	PART("goodix,gt7375p",		{ "vdd", "mainboard-vddio" }, 10, 180, 0,
	     "goodix,no-reset-during-suspend"),
	{ .compatible = "hid-over-i2c", .data = &generic },
	{ }
};
MODULE_DEVICE_TABLE(of, hidi2c_of_ids);

static bool by_acpi(struct device *dev)
{
	return IS_ENABLED(CONFIG_ACPI) && has_acpi_companion(dev);
}

static void wait_ms(u32 ms)
{
	if (ms)
		usleep_range(ms * USEC_PER_MSEC, (ms + 1) * USEC_PER_MSEC);
}

static void supplies_off(struct part *part, int count)
{
	while (count--)
		if (part->supplies[count])
			regulator_disable(part->supplies[count]);
}

static void power_down(void *data, bool cut)
{
	struct part *part = data;

	/* Held in reset, a part on a supply that stays on leaks current. */
	if (!part->keeps_reset)
		gpiod_set_value_cansleep(part->reset, 1);
	wait_ms(part->sequence.off_ms);
	supplies_off(part, MAX_SUPPLIES);

	/* At sleep and removal, ACPI sees to its own part. */
	if (cut && by_acpi(part->dev))
		hidi2c_acpi_set_power(part->dev, false);
}

static int power_up(void *data)
{
	struct part *part = data;

	gpiod_set_value_cansleep(part->reset, 1);
	if (by_acpi(part->dev))
		hidi2c_acpi_set_power(part->dev, true);

	for (int i = 0; i < MAX_SUPPLIES; i++) {
		int err = part->supplies[i] ? regulator_enable(part->supplies[i]) : 0;

		if (err) {
			supplies_off(part, i);
			return err;
		}
	}

	wait_ms(part->sequence.power_ms);
	gpiod_set_value_cansleep(part->reset, 0);
	wait_ms(part->sequence.reset_ms);
	return 0;
}

/* The last cell of several is the trigger, on which second sources may differ. */
static bool same_irq(struct device_node *one, struct device_node *other)
{
	struct of_phandle_args a = {}, b = {};
	bool same = !of_irq_parse_one(one, 0, &a) && !of_irq_parse_one(other, 0, &b) &&
		    a.np == b.np &&
		    !memcmp(a.args, b.args, max(a.args_count - 1, 1) * sizeof(*a.args));

	of_node_put(a.np);
	of_node_put(b.np);
	return same;
}

static bool same_pins(struct device_node *one, struct device_node *other)
{
	u32 a, b;

	return !of_property_read_u32(one, "pinctrl-0", &a) &&
	       !of_property_read_u32(other, "pinctrl-0", &b) && a == b;
}

/* By the tree and not by the clients, of which the other may not exist yet. */
static bool has_rival(struct device *dev)
{
	struct device_node *node = dev_of_node(dev), *other;
	bool found = false;

	if (by_acpi(dev))
		return hidi2c_crs_has_rival(dev);
	if (!IS_ENABLED(CONFIG_OF_IRQ) || !node)
		return false;

	for_each_available_child_of_node(node->parent, other)
		found |= other != node && (same_irq(node, other) || same_pins(node, other));
	return found;
}

/* Not device_get_match_data(): on 6.1 that misses PRP0001 in a driver with ACPI IDs too. */
static const struct sequence *find_sequence(struct device *dev)
{
	for (const struct of_device_id *id = hidi2c_of_ids; id->data; id++)
		if (device_property_match_string(dev, "compatible", id->compatible) >= 0)
			return id->data;
	return &generic;
}

static int read_generic(struct part *part, struct hidi2c_facts *facts)
{
	struct device *dev = part->dev;
	u32 reg;

	if (!device_property_read_u32(dev, "hid-descr-addr", &reg)) {
		if (reg > U16_MAX)
			return -EDESTADDRREQ;
		facts->descriptor_register = reg;
	} else if (by_acpi(dev)) {
		facts->descriptor_register = hidi2c_dsm_register(dev);
		part->sequence.power_ms = DSM_POWER_MS;
	} else {
		return -EDESTADDRREQ;
	}

	device_property_read_u32(dev, "post-power-on-delay-ms", &part->sequence.power_ms);
	device_property_read_u32(dev, "post-reset-deassert-delay-ms", &part->sequence.reset_ms);
	if (device_property_read_bool(dev, "touchscreen-inverted-x"))
		facts->hid_quirks |= HID_QUIRK_X_INVERT;
	if (device_property_read_bool(dev, "touchscreen-inverted-y"))
		facts->hid_quirks |= HID_QUIRK_Y_INVERT;
	return min(facts->descriptor_register, 0);
}

/* Reset last: it is claimed asserted, and a supply may yet defer the probe. */
static int claim_resources(struct part *part)
{
	struct device *dev = part->dev;

	for (int i = 0; i < MAX_SUPPLIES && part->sequence.supplies[i]; i++) {
		part->supplies[i] = devm_regulator_get(dev, part->sequence.supplies[i]);
		if (IS_ERR(part->supplies[i]))
			return dev_err_probe(dev, PTR_ERR(part->supplies[i]), "no supply %s\n",
					     part->sequence.supplies[i]);
	}

	part->reset = devm_gpiod_get_optional(dev, "reset", GPIOD_OUT_HIGH);
	if (IS_ERR(part->reset))
		return dev_err_probe(dev, PTR_ERR(part->reset), "no reset line\n");
	return 0;
}

int hidi2c_of_describe(struct i2c_client *client, struct hidi2c_facts *facts)
{
	struct device *dev = &client->dev;
	const struct sequence *sequence = find_sequence(dev);
	const char *name = dev_name(dev);
	struct part *part;
	int err;

	/* Most of these nodes share one compatible, and all of ACPI's one _HID. */
	strscpy(facts->id, name + str_has_prefix(name, "i2c-"), sizeof(facts->id));
	if (by_acpi(dev))
		hidi2c_crs_describe(dev, facts);
	if (device_property_present(dev, "panel"))
		return -EOPNOTSUPP;

	part = devm_kzalloc(dev, sizeof(*part), GFP_KERNEL);
	if (!part)
		return -ENOMEM;
	part->dev = dev;
	part->sequence = *sequence;

	if (sequence == &generic) {
		err = read_generic(part, facts);
		if (err)
			return err;
	} else {
		facts->descriptor_register = VENDOR_REGISTER;
		part->keeps_reset = device_property_read_bool(dev, sequence->keeps_reset);
	}

	/* No node of a device tree names its interrupt pin as a GPIO. */
	if (by_acpi(dev))
		facts->get_line = hidi2c_crs_get_line;
	facts->has_rival = has_rival;
	facts->switches_power = true;
	facts->power_up = power_up;
	facts->power_down = power_down;
	facts->data = part;
	return claim_resources(part);
}
