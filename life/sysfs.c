// SPDX-License-Identifier: GPL-2.0
/*
 * A bound device's state, counters and controls. Documentation/ABI describes
 * each file. The driver core removes them all before it calls remove.
 */

#include <linux/sysfs.h>

#include "life/life.h"

static ssize_t state_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct hidi2c_life *life = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%s\n", hidi2c_state_name(life->owner));
}
static DEVICE_ATTR_RO(state);

static ssize_t input_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct hidi2c_life *life = dev_get_drvdata(dev);
	bool irq = hidi2c_input_source(life->input) == HIDI2C_SOURCE_IRQ;

	return sysfs_emit(buf, "%s\n", irq ? "interrupt" : "polling");
}
static DEVICE_ATTR_RO(input);

static ssize_t poll_reason_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	static const char * const reasons[] = {
		[HIDI2C_SOURCE_IRQ]		= "none",
		[HIDI2C_SOURCE_UNPROVEN]	= "unproven",
		[HIDI2C_SOURCE_BUS]		= "bus-errors",
		[HIDI2C_SOURCE_DEAD]		= "dead-line",
		[HIDI2C_SOURCE_UNDELIVERED]	= "undelivered",
		[HIDI2C_SOURCE_STUCK]		= "stuck-line",
		[HIDI2C_SOURCE_QUIRK]		= "quirk",
		[HIDI2C_SOURCE_NO_IRQ]		= "no-interrupt",
	};
	struct hidi2c_life *life = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%s\n", reasons[hidi2c_input_source(life->input)]);
}
static DEVICE_ATTR_RO(poll_reason);

static ssize_t quirks_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct hidi2c_life *life = dev_get_drvdata(dev);

	return hidi2c_quirks_show(hidi2c_quirks_in_force(life->quirks), buf);
}

static ssize_t quirks_store(struct device *dev, struct device_attribute *attr, const char *buf,
			    size_t count)
{
	struct hidi2c_life *life = dev_get_drvdata(dev);
	int err = hidi2c_quirks_edit(life->quirks, dev, buf);

	hidi2c_input_tell(life->input, HIDI2C_EV_CHANGE);
	return err ?: count;
}
static DEVICE_ATTR_RW(quirks);

static ssize_t restart_store(struct device *dev, struct device_attribute *attr, const char *buf,
			     size_t count)
{
	struct hidi2c_life *life = dev_get_drvdata(dev);

	if (!sysfs_streq(buf, "1"))
		return -EINVAL;

	hidi2c_tell(life->owner, HIDI2C_CAUSE_RESTART);
	/* So that the writer reads the outcome in "state". */
	flush_delayed_work(&life->owner->work);
	return count;
}
static DEVICE_ATTR_WO(restart);

struct counter_attribute {
	struct device_attribute attr;
	enum hidi2c_counter counter;
};

static ssize_t counter_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct counter_attribute *which = container_of(attr, struct counter_attribute, attr);
	struct hidi2c_life *life = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%u\n", atomic_read(&life->owner->counters[which->counter]));
}

#define COUNTER(name, counter) \
	(&((struct counter_attribute){ __ATTR(name, 0444, counter_show, NULL), counter }).attr.attr)
#define RECOVERIES(name, cause) COUNTER(recoveries_##name, HIDI2C_COUNT_RECOVERIES + (cause))

static struct attribute *device_attrs[] = {
	&dev_attr_state.attr,
	&dev_attr_input.attr,
	&dev_attr_poll_reason.attr,
	&dev_attr_quirks.attr,
	&dev_attr_restart.attr,
	COUNTER(interrupts, HIDI2C_COUNT_INTERRUPTS),
	COUNTER(polls, HIDI2C_COUNT_POLLS),
	COUNTER(reports, HIDI2C_COUNT_REPORTS),
	COUNTER(empty_reads, HIDI2C_COUNT_EMPTY_READS),
	COUNTER(bare_frames, HIDI2C_COUNT_BARE_FRAMES),
	COUNTER(bad_lengths, HIDI2C_COUNT_BAD_LENGTHS),
	COUNTER(bus_errors, HIDI2C_COUNT_BUS_ERRORS),
	COUNTER(resets, HIDI2C_COUNT_RESETS),
	COUNTER(cuts, HIDI2C_COUNT_CUTS),
	RECOVERIES(start, HIDI2C_CAUSE_START),
	RECOVERIES(wake, HIDI2C_CAUSE_WAKE),
	RECOVERIES(self_reset, HIDI2C_CAUSE_SELF_RESET),
	RECOVERIES(mouse_mode, HIDI2C_CAUSE_MOUSE_MODE),
	RECOVERIES(lost_write, HIDI2C_CAUSE_LOST_WRITE),
	RECOVERIES(lost_interrupt, HIDI2C_CAUSE_LOST_IRQ),
	RECOVERIES(storm, HIDI2C_CAUSE_STORM),
	RECOVERIES(relapse, HIDI2C_CAUSE_RELAPSE),
	RECOVERIES(bus, HIDI2C_CAUSE_BUS),
	RECOVERIES(hang, HIDI2C_CAUSE_HANG),
	RECOVERIES(restart, HIDI2C_CAUSE_RESTART),
	NULL
};

static const struct attribute_group device_group = {
	.name = KBUILD_MODNAME,
	.attrs = device_attrs,
};

const struct attribute_group *hidi2c_groups[] = { &device_group, NULL };
