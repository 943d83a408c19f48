// SPDX-License-Identifier: GPL-2.0
/*
 * The board, and the test's hands on it. Text that is returned lasts until the
 * next call of the same function.
 */

#include <kunit/test-bug.h>
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/irqdomain.h>
#include <linux/module.h>
#include <linux/suspend.h>

#include "rig.h"

struct rig rig;
static struct rnd_state random_state;
static char page[PAGE_SIZE] __aligned(PAGE_SIZE);

int rig_init(struct kunit *test)
{
	memset(&rig, 0, sizeof(rig));
	memset(&customer, 0, sizeof(customer));
	random_seed(1);
	spy_start();

	sim_gpio_init(&rig.gpio);
	KUNIT_ASSERT_EQ(test, sim_device_init(&rig.sim, &rig.gpio, 0), 0);
	KUNIT_ASSERT_EQ(test, sim_gpio_add(&rig.gpio, NULL), 0);
	sim_adapter_init(&rig.adapter, &rig.sim);
	KUNIT_ASSERT_EQ(test, i2c_add_adapter(&rig.adapter), 0);

	rig.info = (struct i2c_board_info){ I2C_BOARD_INFO(RIG_NAME, 0x2c), .dev_name = RIG_NAME };
	rig.info.irq = irq_create_mapping(rig.gpio.domain, 0);
	KUNIT_ASSERT_GT(test, rig.info.irq, 0);
	KUNIT_ASSERT_EQ(test, irq_set_irq_type(rig.info.irq, IRQ_TYPE_LEVEL_LOW), 0);
	return listener_register() ?: front_register();
}

void rig_exit(struct kunit *test)
{
	if (rig.suspended)
		resume();
	unplug();
	customer_unload();
	KUNIT_EXPECT_EQ(test, rig.sim.count.violations, 0);

	front_unregister();
	listener_unregister();
	i2c_del_adapter(&rig.adapter);
	sim_device_free(&rig.sim);
	sim_gpio_remove(&rig.gpio);
	set_parameter("");

	spy_stop();
	KUNIT_EXPECT_EQ(test, spied.live, 0);
}

static void control(char *line)
{
	KUNIT_EXPECT_EQ_MSG(kunit_get_current_test(), sim_control(&rig.sim, line), 0, "%s", line);
}

/* Lines for the model's control.c, with ";" between them. */
void model(const char *format, ...)
{
	char text[512], *rest = text;
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	while (rest && *rest)
		control(strim(strsep(&rest, ";")));
}

void model_bytes(const char *name, const void *data, size_t size)
{
	static char line[32 + 2 * HID_MAX_BUFFER_SIZE];

	*bin2hex(line + sprintf(line, "%s ", name), data, size) = '\0';
	control(line);
}

/* The messages since the last call, one a line. */
const char *wire(void)
{
	static char text[PAGE_SIZE];
	char *rest = rig.sim.text;
	size_t size = 0;

	guard(spinlock_irqsave)(&rig.sim.lock);
	text[0] = '\0';
	while (rest && rest < rig.sim.text + rig.sim.text_size) {
		char *line = strchrnul(strsep(&rest, "\n"), ' ') + 1;

		if (*line == 'R' || *line == 'W')
			size += scnprintf(text + size, sizeof(text) - size, "%s\n", line);
	}
	rig.sim.text_size = 0;
	return text;
}

/* From "01 ab". Return: the size. */
size_t unhex(u8 *out, const char *text)
{
	size_t size = 0;

	for (; *text; text = skip_spaces(text + 2))
		KUNIT_ASSERT_EQ(kunit_get_current_test(), hex2bin(out + size++, text, 1), 0);
	return size;
}

const char *hex(const void *data, int size)
{
	static char text[256];

	snprintf(text, sizeof(text), "%*ph", max(size, 0), data);
	return text;
}

/* Returns when probe has. */
void plug(void)
{
	struct i2c_client *client = i2c_new_client_device(&rig.adapter, &rig.info);

	KUNIT_ASSERT_NOT_ERR_OR_NULL(kunit_get_current_test(), client);
	rig.client = client;
}

void unplug(void)
{
	if (!rig.client)
		return;
	device_release_driver(&rig.client->dev);
	expect_nothing_left();
	i2c_unregister_device(rig.client);
	rig.client = NULL;
}

/* Plugs the device in, sees it come up, and forgets the messages so far. */
void start(void)
{
	plug();
	msleep(SETTLE_MS);
	KUNIT_ASSERT_STREQ(kunit_get_current_test(), attribute("state"), "running");
	wire();
}

bool bound(void)
{
	return rig.client->dev.driver;
}

struct hid_device *hid_device(void)
{
	struct device *child = device_find_any_child(&rig.client->dev);

	KUNIT_ASSERT_NOT_NULL(kunit_get_current_test(), child);
	put_device(child);
	return to_hid_device(child);
}

/* No driver, child, interrupt handler or GPIO, and no traffic from now on. */
void expect_nothing_left(void)
{
	struct device *child = device_find_any_child(&rig.client->dev);
	char *line_user = gpiochip_dup_line_label(&rig.gpio.chip, 0);
	struct kunit *test = kunit_get_current_test();
	u32 transfers = rig.sim.count.transfers;

	KUNIT_EXPECT_FALSE(test, bound());
	KUNIT_EXPECT_NULL(test, child);
	KUNIT_EXPECT_NULL(test, line_user);
	KUNIT_EXPECT_FALSE(test, irq_has_action(rig.gpio.pins[0].irq));
	put_device(child);
	kfree(line_user);

	msleep(2000);
	KUNIT_EXPECT_EQ(test, rig.sim.count.transfers, transfers);
}

static struct attribute *find(const struct attribute_group *group, const char *name)
{
	struct attribute **attr = group->attrs;

	while (*attr && strcmp((*attr)->name, name))
		attr++;
	KUNIT_ASSERT_NOT_NULL_MSG(kunit_get_current_test(), *attr, "no file %s", name);
	return *attr;
}

static struct device_attribute *device_file(const char *name)
{
	return container_of(find(hidi2c_groups[0], name), struct device_attribute, attr);
}

static const char *shown(ssize_t size)
{
	page[max_t(ssize_t, size, 0)] = '\0';
	return strim(page);
}

/* A file of the bound device. */
const char *attribute(const char *name)
{
	struct device_attribute *file = device_file(name);

	return bound() ? shown(file->show(&rig.client->dev, file, page)) : "(unbound)";
}

int counter(const char *name)
{
	int value;

	return kstrtoint(attribute(name), 10, &value) ?: value;
}

int store(const char *name, const char *text)
{
	struct device_attribute *file = device_file(name);

	if (!bound())
		return -ENODEV;
	return min_t(ssize_t, file->store(&rig.client->dev, file, text, strlen(text)), 0);
}

/* A file of the node, which outlives the binding. */
const char *node_attribute(const char *name)
{
	struct kernfs_node *nodes = sysfs_get_dirent(kernel_kobj->sd, HIDI2C_NAME);
	struct kernfs_node *node = sysfs_get_dirent(nodes, "i2c-" RIG_NAME);
	struct kobject *kobj = node->priv;
	struct attribute *file = find(kobj->ktype->default_groups[0], name);

	sysfs_put(node);
	sysfs_put(nodes);
	return shown(kobj->ktype->sysfs_ops->show(kobj, file, page));
}

/* Unlike a write to the file, this does not wait for the outcome. */
void ask_for_restart(void)
{
	struct hidi2c_life *life = i2c_get_clientdata(rig.client);

	hidi2c_tell(life->owner, HIDI2C_CAUSE_RESTART);
}

static const struct kernel_param *quirks_parameter(void)
{
	const struct kernel_param *param = THIS_MODULE->kp;

	while (strcmp(param->name, "quirks"))
		param++;
	return param;
}

int set_parameter(const char *text)
{
	int err;

	kernel_param_lock(THIS_MODULE);
	err = quirks_parameter()->ops->set(text, quirks_parameter());
	kernel_param_unlock(THIS_MODULE);
	return err;
}

const char *parameter(void)
{
	return shown(quirks_parameter()->ops->get(page, quirks_parameter()));
}

/* Every device, through the PM core. After a failure all are awake again. */
int suspend(void)
{
	unsigned int flags = lock_system_sleep();
	int err = dpm_suspend_start(PMSG_SUSPEND);

	unlock_system_sleep(flags);
	rig.suspended = true;
	if (err)
		resume();
	return err;
}

void resume(void)
{
	unsigned int flags = lock_system_sleep();

	dpm_resume_end(PMSG_RESUME);
	unlock_system_sleep(flags);
	rig.suspended = false;
}

/* msleep() may be an eighth late. */
void pass_ms(unsigned int ms)
{
	usleep_range(ms * USEC_PER_MSEC, ms * USEC_PER_MSEC + 1);
}

void random_seed(u64 seed)
{
	prandom_seed_state(&random_state, seed);
}

/* The same numbers in every run of a test. */
u32 random_below(u32 limit)
{
	return prandom_u32_state(&random_state) % limit;
}

void random_fill(void *buf, size_t size)
{
	prandom_bytes_state(&random_state, buf, size);
}
