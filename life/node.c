// SPDX-License-Identifier: GPL-2.0
/*
 * What the module remembers of each node that it has probed, and shows in
 * /sys/kernel/hidi2c. It outlives the binding, so that a device that was
 * refused can still be explained. This is all the state that devices share.
 */

#include <linux/cleanup.h>
#include <linux/slab.h>
#include <linux/sysfs.h>

#include "life/node.h"

#define FIRST_GAP_MS	1000	/* doubles */
#define MAX_RETAKES	3

enum parting {
	PARTING_NONE,
	PARTING_OFFER,	/* to be unbound, and offered to the other drivers */
	PARTING_GAP,	/* unbound, and to be taken again */
	PARTING_RETAKE,
};

struct hidi2c_node {
	struct kobject kobj;
	struct list_head entry;
	struct hidi2c_facts facts;
	struct hidi2c_descriptor desc;
	int desc_size;
	bool answered;
	enum hidi2c_step failed_step;
	int error;
	int irq;

	struct delayed_work work;
	enum parting parting;
	struct device *dev;	/* held while the work is queued */
	unsigned int retakes;
	bool retake;
};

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
		{ -EOPNOTSUPP,	"the part follows a display panel, which only stock does" },
		{ -ENODATA,	"_DSM gives no register" },
		{ -EDESTADDRREQ, "hid-descr-addr is missing or too large" },
		{ -EPROBE_DEFER, "its supply or reset line is not there yet" },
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
NODE_ATTR(answered, emit_known(buf, node->answered));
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
	&answered_attr.attr,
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

static struct hidi2c_node *find(const struct device *dev)
{
	struct hidi2c_node *node;

	list_for_each_entry(node, &nodes, entry)
		if (!strcmp(kobject_name(&node->kobj), dev_name(dev)))
			return node;
	return NULL;
}

static bool is_ours(const struct device *dev)
{
	return !strcmp(dev_driver_string(dev), HIDI2C_NAME);
}

struct search {
	struct device *self;
	const struct hidi2c_node *node;
};

static int is_sibling(struct device *dev, void *data)
{
	const struct i2c_client *client = i2c_verify_client(dev);
	const struct search *search = data;
	const struct hidi2c_node *node;

	if (!client || dev == search->self || !READ_ONCE(dev->driver) ||
	    client->irq != search->node->irq)
		return false;

	/* We also hold parts that are not fitted, for a moment. */
	guard(mutex)(&nodes_lock);
	node = find(dev);
	return !node || node->answered || !is_ours(dev);
}

/*
 * Whether a bound device shares the node's interrupt, and so perhaps its socket
 * and its power pins. None can share its address: the I2C core sees to that.
 */
bool hidi2c_node_has_sibling(struct hidi2c_node *node, struct device *dev)
{
	struct search search = { dev, node };

	return node->irq > 0 && bus_for_each_dev(&i2c_bus_type, NULL, &search, is_sibling);
}

static void queue(struct hidi2c_node *node, struct device *dev, enum parting parting)
{
	unsigned int ms = parting == PARTING_GAP ? FIRST_GAP_MS << node->retakes : 0;

	node->parting = parting;
	get_device(dev);
	put_device(node->dev);
	node->dev = dev;
	mod_delayed_work(system_freezable_wq, &node->work, msecs_to_jiffies(ms));
}

/* Unbinding waits for the device's own work, so that work cannot do this. */
static void parting_work(struct work_struct *work)
{
	struct hidi2c_node *node = container_of(work, struct hidi2c_node, work.work);
	struct device *dev = NULL;
	enum parting parting;
	int err = 0;

	scoped_guard(mutex, &nodes_lock) {
		swap(dev, node->dev);
		if (node->parting == PARTING_GAP)
			node->parting = PARTING_RETAKE;
		parting = node->parting;
	}
	if (!dev)
		return;

	/* Unless the user has meanwhile unbound it, or another driver has it. */
	if (parting == PARTING_OFFER && is_ours(dev))
		err = device_reprobe(dev);
	else if (parting == PARTING_RETAKE && !hidi2c_node_has_sibling(node, dev))
		err = device_attach(dev);
	else
		parting = PARTING_NONE;
	dev_dbg(dev, "offered to the drivers (%d)\n", err);

	scoped_guard(mutex, &nodes_lock) {
		/* The binding that this began may have been given up already. */
		if (!node->dev)
			node->parting = PARTING_NONE;
		if (parting == PARTING_OFFER && node->retake && !READ_ONCE(dev->driver))
			queue(node, dev, PARTING_GAP);
	}
	put_device(dev);
}

/**
 * hidi2c_node_let_go() - leave a device to the other drivers
 * @node: its node
 * @dev: the device
 * @bound: probe has returned, so it must be unbound first
 * @retake: it may only be slow, so take it again a few times if nobody else does
 */
void hidi2c_node_let_go(struct hidi2c_node *node, struct device *dev, bool bound, bool retake)
{
	guard(mutex)(&nodes_lock);
	node->retake = retake && node->retakes < MAX_RETAKES;
	if (bound || node->retake)
		queue(node, dev, bound ? PARTING_OFFER : PARTING_GAP);
}

static struct hidi2c_node *create(const struct device *dev)
{
	struct hidi2c_node *node = kzalloc(sizeof(*node), GFP_KERNEL);
	int err;

	if (!node)
		return ERR_PTR(-ENOMEM);
	INIT_DELAYED_WORK(&node->work, parting_work);

	err = kobject_init_and_add(&node->kobj, &node_type, nodes_dir, "%s", dev_name(dev));
	if (err) {
		kobject_put(&node->kobj);
		return ERR_PTR(err);
	}
	list_add(&node->entry, &nodes);
	return node;
}

/* Return: the node of @client, or -ENODEV while it is being offered to others, or -ENOMEM. */
struct hidi2c_node *hidi2c_node_claim(struct i2c_client *client)
{
	struct hidi2c_node *node;

	guard(mutex)(&nodes_lock);
	node = find(&client->dev) ?: create(&client->dev);
	if (IS_ERR(node))
		return node;
	if (node->parting == PARTING_OFFER)
		return ERR_PTR(-ENODEV);

	/* A binding that is not our own doing begins anew, and what the user unbinds stays so. */
	node->retakes = node->parting == PARTING_RETAKE ? node->retakes + 1 : 0;
	node->parting = PARTING_NONE;
	node->irq = client->irq;
	return node;
}

/* Begins the record of a new binding. */
void hidi2c_node_set_facts(struct hidi2c_node *node, const struct hidi2c_facts *facts)
{
	guard(mutex)(&nodes_lock);
	node->facts = *facts;
	if (node->retakes)
		return;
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

void hidi2c_node_set_answered(struct hidi2c_node *node)
{
	guard(mutex)(&nodes_lock);
	node->answered = true;
}

void hidi2c_node_set_result(struct hidi2c_node *node, enum hidi2c_step step, int err)
{
	guard(mutex)(&nodes_lock);
	node->failed_step = step;
	node->error = err;
}

bool hidi2c_node_answered(struct hidi2c_node *node)
{
	guard(mutex)(&nodes_lock);
	return node->answered;
}

bool hidi2c_node_retaken(struct hidi2c_node *node)
{
	guard(mutex)(&nodes_lock);
	return node->retakes;
}

int hidi2c_nodes_init(void)
{
	nodes_dir = kobject_create_and_add(HIDI2C_NAME, kernel_kobj);
	return nodes_dir ? 0 : -ENOMEM;
}

/* After the driver is gone, so only the nodes' works still use the list. */
void hidi2c_nodes_exit(void)
{
	struct hidi2c_node *node, *next;

	list_for_each_entry(node, &nodes, entry)
		cancel_delayed_work_sync(&node->work);

	list_for_each_entry_safe(node, next, &nodes, entry) {
		put_device(node->dev);
		list_del(&node->entry);
		kobject_del(&node->kobj);
		kobject_put(&node->kobj);
	}
	kobject_put(nodes_dir);
}
