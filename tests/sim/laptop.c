// SPDX-License-Identifier: GPL-2.0
/*
 * The board as a laptop has it: ACPI names the I2C hosts (HSIM0001, with model
 * _UID behind each) and the GPIO controller (HSIM0002), and the kernel makes the
 * clients and their interrupts. Tests steer it through debugfs:
 *
 * load_table, unload_tables	add an AML table; remove all that were added
 * low_power_s0			the FADT's flag
 * vendor_driver		load or unload a part's own driver; see vendor.c
 * N/control, N/status, N/log	model N; see control.c
 *
 * AML tells model N what it did by writing an enum sim_aml at offset N of
 * address space 0x80. Power resource N writes at offset 16 + N.
 */

#include <linux/acpi.h>
#include <linux/debugfs.h>
#include <linux/delay.h>
#include <linux/kmemleak.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/seq_file.h>
#include <linux/vmalloc.h>

#include "sim.h"

#define MODELS		10
#define MAX_TABLES	32
#define MAX_WRITE	(1024 * 1024)
#define HOTPLUG_MS	100
#define AML_SPACE	0x80
#define AML_RESOURCES	16

static struct sim_device *models;
static struct sim_gpio gpio;
static struct dentry *directory;
static u32 tables[MAX_TABLES];
static int table_count;

static void remove_adapter(void *adapter)
{
	i2c_del_adapter(adapter);
}

static void remove_gpio(void *data)
{
	sim_gpio_remove(data);
}

static int probe_host(struct device *dev)
{
	struct i2c_adapter *adapter = devm_kzalloc(dev, sizeof(*adapter), GFP_KERNEL);
	u64 number;

	if (!adapter)
		return -ENOMEM;
	if (ACPI_FAILURE(acpi_evaluate_integer(ACPI_HANDLE(dev), "_UID", NULL, &number)) ||
	    number >= MODELS)
		return -ENODEV;

	sim_adapter_init(adapter, &models[number]);
	dev_set_drvdata(dev, &models[number]);
	adapter->dev.parent = dev;
	ACPI_COMPANION_SET(&adapter->dev, ACPI_COMPANION(dev));
	return i2c_add_adapter(adapter) ?: devm_add_action_or_reset(dev, remove_adapter, adapter);
}

static int probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;

	if (!strcmp(acpi_device_hid(ACPI_COMPANION(dev)), "HSIM0001"))
		return probe_host(dev);
	return sim_gpio_add(&gpio, dev) ?: devm_add_action_or_reset(dev, remove_gpio, &gpio);
}

/* A host shuts down after its clients. */
static void print_log(struct platform_device *pdev)
{
	struct sim_device *sim = platform_get_drvdata(pdev);
	char *rest;

	if (!sim || !sim->set.log_at_shutdown)
		return;
	guard(spinlock_irqsave)(&sim->lock);
	sim->text[sim->text_size] = '\0';
	for (rest = sim->text; rest;)
		pr_warn("hidsim %u: %s\n", sim->pin, strsep(&rest, "\n"));
}

static const struct acpi_device_id ids[] = { { "HSIM0001" }, { "HSIM0002" }, { } };
MODULE_DEVICE_TABLE(acpi, ids);

static struct platform_driver driver = {
	.driver = { .name = "hidsim", .acpi_match_table = ids },
	.probe = probe,
	.shutdown = print_log,
};

static acpi_status aml_access(u32 function, acpi_physical_address address, u32 bits, u64 *value,
			      void *context, void *region)
{
	if (function != ACPI_WRITE)
		*value = 0;
	else if (address < MODELS)
		sim_aml_event(&models[address], *value);
	else
		for (int i = 0; i < MODELS; i++)
			sim_resource_event(&models[i], address - AML_RESOURCES, *value);
	return AE_OK;
}

static ssize_t control_write(struct file *file, const char __user *user, size_t size, loff_t *pos)
{
	char *text __free(kfree) = size < MAX_WRITE ? memdup_user_nul(user, size) : ERR_PTR(-E2BIG);
	char *rest = text;

	if (IS_ERR(text))
		return PTR_ERR(no_free_ptr(text));

	while (rest) {
		char *line = strim(strsep(&rest, "\n"));
		int err = *line ? sim_control(file->private_data, line) : 0;

		if (err)
			return err;
	}
	return size;
}

static const struct file_operations control_fops = {
	.owner = THIS_MODULE,
	.open = simple_open,
	.write = control_write,
};

static int status_show(struct seq_file *out, void *unused)
{
	sim_status(out->private, out);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(status);

static ssize_t log_read(struct file *file, char __user *user, size_t size, loff_t *pos)
{
	struct sim_device *sim = file->private_data;
	size_t written;

	scoped_guard(spinlock_irqsave, &sim->lock)
		written = sim->text_size;
	return simple_read_from_buffer(user, size, pos, sim->text, written);
}

static const struct file_operations log_fops = {
	.owner = THIS_MODULE,
	.open = simple_open,
	.read = log_read,
};

/* ACPI adds and removes devices in the background. */
static void wait_for_hotplug(void)
{
	msleep(HOTPLUG_MS);
	acpi_scan_lock_acquire();
	acpi_scan_lock_release();
}

static ssize_t table_write(struct file *file, const char __user *user, size_t size, loff_t *pos)
{
	struct acpi_table_header *table;
	acpi_status status;

	if (size < sizeof(*table) || size > MAX_WRITE || table_count == MAX_TABLES)
		return -EINVAL;

	/* ACPICA keeps pointing at a table even after it is unloaded, so it is never freed. */
	table = memdup_user(user, size);
	if (IS_ERR(table))
		return PTR_ERR(table);
	if (table->length != size) {
		kfree(table);
		return -EINVAL;
	}
	kmemleak_not_leak(table);

	/* Or the scan may begin before the names in the table's packages are resolved. */
	acpi_scan_lock_acquire();
	status = acpi_load_table(table, &tables[table_count]);
	acpi_scan_lock_release();
	if (ACPI_FAILURE(status))
		return -EINVAL;
	table_count++;
	wait_for_hotplug();
	return size;
}

static const struct file_operations table_fops = {
	.owner = THIS_MODULE,
	.write = table_write,
};

static int unload_tables(void *unused, u64 value)
{
	while (table_count)
		if (ACPI_FAILURE(acpi_unload_table(tables[--table_count])))
			return -EIO;
	wait_for_hotplug();
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(unload_fops, NULL, unload_tables, "%llu\n");

static int low_power_get(void *unused, u64 *value)
{
	*value = !!(acpi_gbl_FADT.flags & ACPI_FADT_LOW_POWER_S0);
	return 0;
}

static int low_power_set(void *unused, u64 value)
{
	acpi_gbl_FADT.flags &= ~ACPI_FADT_LOW_POWER_S0;
	acpi_gbl_FADT.flags |= value ? ACPI_FADT_LOW_POWER_S0 : 0;
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(low_power_fops, low_power_get, low_power_set, "%llu\n");

static int vendor_driver_set(void *unused, u64 value)
{
	return sim_vendor_driver(value);
}
DEFINE_DEBUGFS_ATTRIBUTE(vendor_driver_fops, NULL, vendor_driver_set, "%llu\n");

static void create_files(void)
{
	directory = debugfs_create_dir("hidsim", NULL);
	debugfs_create_file("load_table", 0200, directory, NULL, &table_fops);
	debugfs_create_file("unload_tables", 0200, directory, NULL, &unload_fops);
	debugfs_create_file("low_power_s0", 0600, directory, NULL, &low_power_fops);
	debugfs_create_file("vendor_driver", 0200, directory, NULL, &vendor_driver_fops);

	for (int i = 0; i < MODELS; i++) {
		char name[] = { '0' + i, '\0' };
		struct dentry *model = debugfs_create_dir(name, directory);

		debugfs_create_file("control", 0200, model, &models[i], &control_fops);
		debugfs_create_file("status", 0400, model, &models[i], &status_fops);
		debugfs_create_file("log", 0400, model, &models[i], &log_fops);
	}
}

static void free_models(int count)
{
	while (count--)
		sim_device_free(&models[count]);
	vfree(models);
}

static int __init hidsim_init(void)
{
	int count, err = 0;

	models = vzalloc(array_size(MODELS, sizeof(*models)));
	if (!models)
		return -ENOMEM;

	sim_gpio_init(&gpio);
	for (count = 0; count < MODELS; count++) {
		err = sim_device_init(&models[count], &gpio, count);
		if (err)
			goto free;
	}

	if (IS_ENABLED(CONFIG_OF) && acpi_disabled) {
		err = sim_tree_add(models, &gpio);
		if (err)
			goto free;
		create_files();
		return 0;
	}

	err = -ENODEV;
	if (ACPI_FAILURE(acpi_install_address_space_handler(ACPI_ROOT_OBJECT, AML_SPACE, aml_access,
							    NULL, NULL)))
		goto free;
	err = platform_driver_register(&driver);
	if (err)
		goto remove_handler;
	create_files();
	return 0;

remove_handler:
	acpi_remove_address_space_handler(ACPI_ROOT_OBJECT, AML_SPACE, aml_access);
free:
	free_models(count);
	return err;
}
module_init(hidsim_init);

static void __exit hidsim_exit(void)
{
	debugfs_remove_recursive(directory);
	sim_vendor_driver(false);
	if (IS_ENABLED(CONFIG_OF) && acpi_disabled) {
		sim_tree_remove();
	} else {
		platform_driver_unregister(&driver);
		acpi_remove_address_space_handler(ACPI_ROOT_OBJECT, AML_SPACE, aml_access);
	}
	free_models(MODELS);
}
module_exit(hidsim_exit);

MODULE_DESCRIPTION("A simulated laptop for testing HID over I2C");
MODULE_LICENSE("GPL");
