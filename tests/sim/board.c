// SPDX-License-Identifier: GPL-2.0
/*
 * What stands between the model and the kernel: an I2C adapter on which bytes
 * take their time, and a GPIO controller whose pins interrupt.
 */

#include <linux/delay.h>
#include <linux/io.h>
#include <linux/irq.h>
#include <linux/irqdomain.h>
#include <linux/module.h>
#include <linux/sched/task_stack.h>

#include "sim.h"

#define CLOCKS_PER_BYTE		9
#define TIMEOUT_MS		1000
/* QEMU's pc-testdev sets ISA IRQ n to what is written at this port plus n. */
#define TESTDEV_IRQ_PORT	0x2000

static void take_time(u64 ns)
{
	ktime_t time = ns_to_ktime(ns);

	set_current_state(TASK_UNINTERRUPTIBLE);
	schedule_hrtimeout_range(&time, 0, HRTIMER_MODE_REL);
}

static int adapter_transfer(struct i2c_adapter *adapter, struct i2c_msg *msgs, int count)
{
	struct sim_device *sim = i2c_get_adapdata(adapter);
	u64 byte_ns = CLOCKS_PER_BYTE * NSEC_PER_MSEC / (sim->set.bus_khz ?: 1);
	unsigned int bytes = 0;
	int err;

	for (int i = 0; i < count; i++) {
		bytes += 1 + msgs[i].len;
		WARN_ON((msgs[i].flags & I2C_M_DMA_SAFE) && object_is_on_stack(msgs[i].buf));
	}

	scoped_guard(spinlock_irqsave, &sim->lock) {
		sim->count.transfers++;
		err = sim_bus_fault(sim, msgs[0].addr);
		if (err) {
			sim->count.failed_transfers++;
			sim_log_failure(sim, msgs, err);
		}
	}
	if (err) {
		take_time(err == -ETIMEDOUT ? TIMEOUT_MS * NSEC_PER_MSEC :
			  (u64)sim->set.refusal_us * NSEC_PER_USEC ?: byte_ns);
		return err;
	}
	take_time(byte_ns * bytes);

	guard(spinlock_irqsave)(&sim->lock);
	return sim_transfer(sim, msgs, count) ?: count;
}

static u32 adapter_functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
}

static const struct i2c_algorithm algorithm = {
	.master_xfer = adapter_transfer,
	.functionality = adapter_functionality,
};

void sim_adapter_init(struct i2c_adapter *adapter, struct sim_device *sim)
{
	adapter->owner = THIS_MODULE;
	adapter->algo = &algorithm;
	snprintf(adapter->name, sizeof(adapter->name), "hidsim %u", sim->pin);
	i2c_set_adapdata(adapter, sim);
}

static bool pin_active(struct sim_pin *pin)
{
	return pin->high == !!(pin->type & (IRQ_TYPE_LEVEL_HIGH | IRQ_TYPE_EDGE_RISING));
}

static bool delivers(struct sim_device *sim)
{
	return sim->set.line != SIM_LINE_UNDELIVERED && sim->set.line != SIM_LINE_UNSET;
}

static bool pin_pending(struct sim_pin *pin)
{
	if (!pin->irq || pin->masked || !pin->device || pin->device->set.isa_irq ||
	    !delivers(pin->device))
		return false;
	return pin->type & IRQ_TYPE_EDGE_BOTH ? pin->latched : pin_active(pin);
}

/* A timer, as UML has no other way to raise an interrupt from software. */
static void pin_update(struct sim_pin *pin)
{
	if (pin_pending(pin))
		hrtimer_start(&pin->timer, 0, HRTIMER_MODE_REL_HARD);
}

static enum hrtimer_restart pin_interrupt(struct hrtimer *timer)
{
	struct sim_pin *pin = container_of(timer, struct sim_pin, timer);
	unsigned int irq = 0;

	scoped_guard(raw_spinlock_irqsave, &pin->device->gpio->lock) {
		if (pin_pending(pin)) {
			irq = pin->irq;
			pin->latched = false;
			pin->device->count.wakeups += pin->wake;
		}
	}
	if (irq)
		generic_handle_irq(irq);
	return HRTIMER_NORESTART;
}

void sim_pin_set(struct sim_device *sim, bool high)
{
	struct sim_pin *pin = &sim->gpio->pins[sim->pin];
	bool changed;

#ifndef CONFIG_UML
	/* QEMU's I/O APIC ignores polarity: 1 is asserted. */
	if (sim->set.isa_irq)
		outb(high == !!sim->set.active_high && delivers(sim),
		     TESTDEV_IRQ_PORT + sim->set.isa_irq);
#endif
	guard(raw_spinlock_irqsave)(&sim->gpio->lock);
	changed = pin->high != high;
	pin->high = high;
	if (changed && (pin_active(pin) || pin->type == IRQ_TYPE_EDGE_BOTH)) {
		if (sim->set.miss_edges)
			sim->set.miss_edges--;
		else
			pin->latched = delivers(sim);
	}
	pin_update(pin);
}

static struct sim_pin *pin_of(struct irq_data *data)
{
	struct sim_gpio *gpio = irq_data_get_irq_chip_data(data);

	return &gpio->pins[data->hwirq];
}

static void set_masked(struct irq_data *data, bool masked)
{
	struct sim_gpio *gpio = irq_data_get_irq_chip_data(data);

	guard(raw_spinlock_irqsave)(&gpio->lock);
	pin_of(data)->masked = masked;
	pin_update(pin_of(data));
}

static void pin_mask(struct irq_data *data)
{
	set_masked(data, true);
}

static void pin_unmask(struct irq_data *data)
{
	set_masked(data, false);
}

/* pin_interrupt() has cleared the latch. */
static void pin_ack(struct irq_data *data)
{
}

static int pin_set_type(struct irq_data *data, unsigned int type)
{
	struct sim_gpio *gpio = irq_data_get_irq_chip_data(data);
	struct sim_pin *pin = pin_of(data);

	guard(raw_spinlock_irqsave)(&gpio->lock);
	pin->type = type;
	pin->latched = false;
	if (pin->device) {
		pin->device->count.trigger_sets++;
		cmpxchg(&pin->device->set.line, SIM_LINE_UNSET, SIM_LINE_SOUND);
	}
	pin_update(pin);
	irq_set_handler_locked(data,
			       type & IRQ_TYPE_EDGE_BOTH ? handle_edge_irq : handle_level_irq);
	return 0;
}

static int pin_set_wake(struct irq_data *data, unsigned int on)
{
	struct sim_pin *pin = pin_of(data);

	pin->wake = on;
	if (pin->device)
		pin->device->count.wake_armings += !!on;
	return 0;
}

static struct irq_chip pin_irq_chip = {
	.name = "hidsim",
	.irq_mask = pin_mask,
	.irq_unmask = pin_unmask,
	.irq_ack = pin_ack,
	.irq_set_type = pin_set_type,
	.irq_set_wake = pin_set_wake,
};

static int pin_map(struct irq_domain *domain, unsigned int irq, irq_hw_number_t number)
{
	struct sim_gpio *gpio = domain->host_data;

	gpio->pins[number].masked = true;
	gpio->pins[number].irq = irq;
	irq_set_chip_data(irq, gpio);
	irq_set_chip_and_handler(irq, &pin_irq_chip, handle_level_irq);
	return 0;
}

static const struct irq_domain_ops domain_ops = {
	.map = pin_map,
	.xlate = irq_domain_xlate_twocell,
};

static int gpio_to_interrupt(struct gpio_chip *chip, unsigned int number)
{
	struct sim_gpio *gpio = gpiochip_get_data(chip);

	return irq_create_mapping(gpio->domain, number);
}

static int gpio_level(struct gpio_chip *chip, unsigned int number)
{
	struct sim_gpio *gpio = gpiochip_get_data(chip);

	return READ_ONCE(gpio->pins[number].high);
}

static int gpio_claim(struct gpio_chip *chip, unsigned int number)
{
	struct sim_gpio *gpio = gpiochip_get_data(chip);
	struct sim_device *sim = gpio->pins[number].device;

	/* A pin that is no model's line is somebody's reset or power pin. */
	if (WARN_ON(!sim))
		return 0;
	sim->count.line_requests++;
	return sim->set.busy_gpio ? -EBUSY : 0;
}

static int gpio_as_input(struct gpio_chip *chip, unsigned int number)
{
	return 0;
}

void sim_gpio_init(struct sim_gpio *gpio)
{
	raw_spin_lock_init(&gpio->lock);
	for (int i = 0; i < SIM_PINS; i++) {
		hrtimer_setup(&gpio->pins[i].timer, pin_interrupt, CLOCK_MONOTONIC,
			      HRTIMER_MODE_REL_HARD);
		gpio->pins[i].high = true;
	}
}

int sim_gpio_add(struct sim_gpio *gpio, struct device *parent)
{
	int err;

	gpio->domain = irq_domain_create_linear(of_fwnode_handle(dev_of_node(parent)), SIM_PINS,
						&domain_ops, gpio);
	if (!gpio->domain)
		return -ENOMEM;

	gpio->chip = (struct gpio_chip) {
		.label = "hidsim",
		.parent = parent,
		.owner = THIS_MODULE,
		.base = -1,
		.ngpio = SIM_PINS,
		.request = gpio_claim,
		.get = gpio_level,
		.direction_input = gpio_as_input,
		.to_irq = gpio_to_interrupt,
	};
	err = gpiochip_add_data(&gpio->chip, gpio);
	if (err)
		irq_domain_remove(gpio->domain);
	return err;
}

void sim_gpio_remove(struct sim_gpio *gpio)
{
	gpiochip_remove(&gpio->chip);
	for (int i = 0; i < SIM_PINS; i++) {
		unsigned int irq = xchg(&gpio->pins[i].irq, 0);

		hrtimer_cancel(&gpio->pins[i].timer);
		irq_dispose_mapping(irq);
	}
	irq_domain_remove(gpio->domain);
}
