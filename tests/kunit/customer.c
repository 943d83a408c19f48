// SPDX-License-Identifier: GPL-2.0
/*
 * A HID driver that takes the device from hid-generic and keeps the last report.
 * It can wait for input inside its callbacks, as hid-rmi does.
 */

#include <kunit/test-bug.h>
#include <linux/module.h>

#include "rig.h"

struct customer customer;
static DECLARE_COMPLETION(answer);
static atomic_t inside;
static bool loaded;

static void dawdle(void)
{
	customer.overlapped |= atomic_inc_return(&inside) > 1;
	if (customer.dawdle_ms)
		msleep(customer.dawdle_ms);
	atomic_dec(&inside);
}

/* The model's "rmi" switch answers this output report with an input report. */
static void ask(struct hid_device *hid)
{
	u8 question[] = { 0x0a, 0x00, 0x00, 0x00, 0x01, 0x00 };

	reinit_completion(&answer);
	if (hid_hw_output_report(hid, question, sizeof(question)) == sizeof(question))
		customer.answers += !!wait_for_completion_timeout(&answer, HZ);
}

static int customer_probe(struct hid_device *hid, const struct hid_device_id *id)
{
	u8 feature[] = { 0x08, 0xaa, 0xbb };
	int err;

	dawdle();
	err = hid_parse(hid) ?: hid_hw_start(hid, HID_CONNECT_DEFAULT) ?: hid_hw_open(hid);
	if (err)
		return err;

	customer.probes++;
	if (customer.sets_feature)
		hid_hw_raw_request(hid, feature[0], feature, sizeof(feature), HID_FEATURE_REPORT,
				   HID_REQ_SET_REPORT);
	if (customer.asks) {
		hid_device_io_start(hid);
		ask(hid);
	}
	return 0;
}

static void customer_remove(struct hid_device *hid)
{
	dawdle();
	hid_hw_close(hid);
	hid_hw_stop(hid);
}

static int customer_raw_event(struct hid_device *hid, struct hid_report *report, u8 *data, int size)
{
	customer.size = min_t(int, size, sizeof(customer.report));
	/* A careless driver takes the declared length, whatever came. */
	memcpy(customer.report, data, max_t(int, customer.size, hid_report_len(report)));
	customer.reports++;
	complete(&answer);
	return 0;
}

static int customer_suspend(struct hid_device *hid, pm_message_t message)
{
	customer.suspends++;
	if (customer.asks)
		ask(hid);
	return customer.suspend_error;
}

static int customer_reset_resume(struct hid_device *hid)
{
	dawdle();
	customer.reset_resumes++;
	if (customer.asks)
		ask(hid);
	return 0;
}

static const struct hid_device_id customer_ids[] = {
	{ HID_DEVICE(BUS_I2C, HID_GROUP_GENERIC, 0x1234, 0x5678) },
	{ }
};

static struct hid_driver customer_driver;

void customer_load(void)
{
	customer_driver = (struct hid_driver) {
		.name		= "customer",
		.id_table	= customer_ids,
		.probe		= customer_probe,
		.remove		= customer_remove,
		.raw_event	= customer_raw_event,
		.suspend	= customer_suspend,
		.reset_resume	= customer_reset_resume,
	};
	KUNIT_ASSERT_EQ(kunit_get_current_test(), hid_register_driver(&customer_driver), 0);
	loaded = true;
}

void customer_unload(void)
{
	if (loaded)
		hid_unregister_driver(&customer_driver);
	loaded = false;
}
