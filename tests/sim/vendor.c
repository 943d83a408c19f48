// SPDX-License-Identifier: GPL-2.0
/*
 * The own driver of a part that claims PNP0C50 too. It knows how to switch the
 * part's power on, which firmware does not, and takes it if it then answers.
 */

#include <linux/mod_devicetable.h>

#include "sim.h"

static int vendor_probe(struct i2c_client *client)
{
	struct sim_device *sim = i2c_get_adapdata(client->adapter);

	scoped_guard(spinlock_irqsave, &sim->lock) {
		sim->count.vendor_probes++;
		sim_set_power(sim, true);
	}
	return min(i2c_smbus_read_byte(client), 0);
}

static const struct acpi_device_id vendor_ids[] = { { "HSIM0003" }, { } };

static struct i2c_driver vendor_driver = {
	.driver = { .name = "hidsim-vendor", .acpi_match_table = vendor_ids },
#ifdef HIDSIM_PROBE_NEW
	.probe_new = vendor_probe,
#else
	.probe = vendor_probe,
#endif
};

int sim_vendor_driver(bool loaded)
{
	static DEFINE_MUTEX(lock);
	static bool is_loaded;
	int err = 0;

	guard(mutex)(&lock);
	if (loaded && !is_loaded)
		err = i2c_add_driver(&vendor_driver);
	else if (!loaded && is_loaded)
		i2c_del_driver(&vendor_driver);
	is_loaded = loaded && !err;
	return err;
}
