// SPDX-License-Identifier: GPL-2.0
/*
 * What the module remembers of each node that it has probed, and shows in
 * /sys/kernel/hidi2c. It outlives the binding, so that a device that was
 * refused can still be explained. This is all the state that devices share.
 */

#include <linux/slab.h>
#include <linux/sysfs.h>

#include "i2c-hid.h"

static DEFINE_MUTEX(nodes_lock);	/* the list, and everything in its nodes */
static LIST_HEAD(nodes);
static struct kobject *nodes_dir;

const char *hidi2c_step_name(enum hidi2c_step step)
{
	static const char * const names[] = {
		"none", "firmware", "HID descriptor", "SET_POWER", "RESET", "report descriptor",
	};

	return names[step];
}

const char *hidi2c_reason(int err)
{
	static const struct {
		int err;
		const char *text;
	} reasons[] = {
		{ 0,		"" },
		{ -ENODEV,	"the part belongs to another driver" },
		{ -ENODATA,	"_DSM gives no register" },
		{ -ENOENT,	"the pad has no descriptors, and there is no override" },
		{ -ENXIO,	"no acknowledge" },
		{ -EREMOTEIO,	"no acknowledge" },
		{ -ETIMEDOUT,	"the I2C controller timed out" },
		{ -EAGAIN,	"lost arbitration on the bus" },
		{ -EBADMSG,	"the descriptor is malformed" },
		{ -EILSEQ,	"no two copies of the descriptor agree" },
		{ -EMSGSIZE,	"the report descriptor is not 1 to 4096 bytes long" },
		{ -ETIME,	"no answer to RESET" },
		{ -ENOMEM,	"out of memory" },
	};

	for (int i = 0; i < ARRAY_SIZE(reasons); i++)
		if (reasons[i].err == err)
			return reasons[i].text;
	return "the transfer failed";
}

static ssize_t emit_known(char *buf, int value)
{
	return value < 0 ? sysfs_emit(buf, "\n") : sysfs_emit(buf, "%d\n", value);
}

static ssize_t emit_text(char *buf, const char *text)
{
	return sysfs_emit(buf, "%s\n", text ?: "");
}

#define NODE_ATTR(name, emit)								\
	static ssize_t name##_show(struct kobject *kobj, struct kobj_attribute *attr, char *buf) \
	{										\
		struct hidi2c_node *node = container_of(kobj, struct hidi2c_node, kobj); \
											\
		guard(mutex)(&nodes_lock);						\
		return emit;								\
	}										\
	static struct kobj_attribute name##_attr = __ATTR_RO(name)

NODE_ATTR(failed_step, emit_known(buf, node->failed_step));
NODE_ATTR(error, sysfs_emit(buf, "%d\n", node->error));
NODE_ATTR(reason, emit_text(buf, hidi2c_reason(node->error)));
NODE_ATTR(hid_descriptor, sysfs_emit(buf, "%*phN\n", node->desc_size, &node->desc));
NODE_ATTR(descriptor_register, emit_known(buf, node->facts.descriptor_register));
NODE_ATTR(dsm_functions, emit_known(buf, node->facts.dsm_functions));
NODE_ATTR(subsystem_id, emit_text(buf, node->facts.subsystem_id));
NODE_ATTR(bus_speed, emit_known(buf, node->facts.bus_speed));
NODE_ATTR(irq_resource, emit_text(buf, node->facts.irq_resource));
NODE_ATTR(irq_trigger, emit_text(buf, node->facts.irq_trigger));
NODE_ATTR(irq_polarity, emit_text(buf, node->facts.irq_polarity));

static struct attribute *node_attrs[] = {
	&failed_step_attr.attr,
	&error_attr.attr,
	&reason_attr.attr,
	&hid_descriptor_attr.attr,
	&descriptor_register_attr.attr,
	&dsm_functions_attr.attr,
	&subsystem_id_attr.attr,
	&bus_speed_attr.attr,
	&irq_resource_attr.attr,
	&irq_trigger_attr.attr,
	&irq_polarity_attr.attr,
	NULL
};
ATTRIBUTE_GROUPS(node);

static void node_release(struct kobject *kobj)
{
	kfree(container_of(kobj, struct hidi2c_node, kobj));
}

static const struct kobj_type node_type = {
	.release = node_release,
	.sysfs_ops = &kobj_sysfs_ops,
	.default_groups = node_groups,
};

/* Unbinding waits for the device's own work, so that work cannot do this. */
static void let_go_work(struct work_struct *work)
{
	struct hidi2c_node *node = container_of(work, struct hidi2c_node, let_go);
	struct device *dev = node->declined;
	int err = device_reprobe(dev);

	dev_dbg(dev, "offered to other drivers (%d)\n", err);
	scoped_guard(mutex, &nodes_lock)
		node->declined = NULL;
	put_device(dev);
}

/* Unbinds @dev soon, and offers it to the other drivers. */
void hidi2c_node_let_go(struct hidi2c_node *node, struct device *dev)
{
	guard(mutex)(&nodes_lock);
	if (node->declined)
		return;
	node->declined = get_device(dev);
	queue_work(system_freezable_wq, &node->let_go);
}

/* Return: the node of @dev, or -ENODEV while it is being let go, or -ENOMEM. */
struct hidi2c_node *hidi2c_node_claim(struct device *dev)
{
	struct hidi2c_node *node;
	int err;

	guard(mutex)(&nodes_lock);
	list_for_each_entry(node, &nodes, entry)
		if (!strcmp(kobject_name(&node->kobj), dev_name(dev)))
			return node->declined == dev ? ERR_PTR(-ENODEV) : node;

	node = kzalloc(sizeof(*node), GFP_KERNEL);
	if (!node)
		return ERR_PTR(-ENOMEM);
	INIT_WORK(&node->let_go, let_go_work);

	err = kobject_init_and_add(&node->kobj, &node_type, nodes_dir, "%s", dev_name(dev));
	if (err) {
		kobject_put(&node->kobj);
		return ERR_PTR(err);
	}
	list_add(&node->entry, &nodes);
	return node;
}

/* Begins the record of a new binding. */
void hidi2c_node_set_facts(struct hidi2c_node *node, const struct hidi2c_facts *facts)
{
	guard(mutex)(&nodes_lock);
	node->facts = *facts;
	node->desc_size = 0;
	node->failed_step = HIDI2C_STEP_NONE;
	node->error = 0;
}

void hidi2c_node_set_descriptor(struct hidi2c_node *node, const struct hidi2c_descriptor *desc)
{
	guard(mutex)(&nodes_lock);
	node->desc = *desc;
	node->desc_size = sizeof(*desc);
}

void hidi2c_node_set_result(struct hidi2c_node *node, enum hidi2c_step step, int err)
{
	guard(mutex)(&nodes_lock);
	node->failed_step = step;
	node->error = err;
}

int hidi2c_nodes_init(void)
{
	nodes_dir = kobject_create_and_add(KBUILD_MODNAME, kernel_kobj);
	return nodes_dir ? 0 : -ENOMEM;
}

/* After the driver is gone, so nothing else uses the list. */
void hidi2c_nodes_exit(void)
{
	struct hidi2c_node *node, *next;

	list_for_each_entry_safe(node, next, &nodes, entry) {
		flush_work(&node->let_go);
		list_del(&node->entry);
		kobject_del(&node->kobj);
		kobject_put(&node->kobj);
	}
	kobject_put(nodes_dir);
}
