// SPDX-License-Identifier: GPL-2.0
/*
 * What is wrong with a device and what to try, in plain words. In the advice,
 * @ stands for the device's name, and a line's end for a space.
 */

#include <errno.h>
#include <string.h>

#include "../hidi2cctl.h"

#define ANY 0

enum step { STEP_FIRMWARE = 1, STEP_DESCRIPTOR, STEP_POWER, STEP_RESET, STEP_REPORT_DESC, STEPS };

static const char * const step_names[STEPS] = {
	[STEP_FIRMWARE]		= "read the node from firmware",
	[STEP_DESCRIPTOR]	= "read the HID descriptor",
	[STEP_POWER]		= "send SET_POWER",
	[STEP_RESET]		= "send RESET and wait for the answer",
	[STEP_REPORT_DESC]	= "read the report descriptor",
};

#define POWER_OFF	"Shut down, unplug the charger, hold the power button for 40 seconds:\n" \
			"a reboot does not cut the device's power.\n"
#define SLOW_START	"Give it more time with \"hidi2cctl quirk @ slow-start --save\".\n"

/* The first row that matches applies. */
static const struct {
	int step, error;
	const char *advice;
} remedies[] = {
	{ ANY, ENODEV,
	  "The part claims HID over I2C but needs its own driver, such as elan_i2c or\n"
	  "chipone_icn8505. If none has bound, check that this kernel has it." },
	{ STEP_FIRMWARE, ENODATA,
	  "Firmware does not say where the descriptor is, which usually means that this\n"
	  "part is not fitted. If it is, look for a touchpad setting in the firmware's\n"
	  "set-up, or for a firmware update." },
	{ STEP_FIRMWARE, ENOENT,
	  "This pad has no descriptors of its own. Install its report descriptor with\n"
	  "\"hidi2cctl override @ FILE\"." },
	{ ANY, ETIMEDOUT,
	  "The I2C controller is at fault, not the device. Look in the kernel log for its\n"
	  "errors and for \"nobody cared\", and try a firmware update or a newer kernel.\n"
	  POWER_OFF },
	{ ANY, EAGAIN,
	  "Something else is using the bus, often the embedded controller. Turn off PS/2\n"
	  "(\"basic\") touchpad mode in the firmware's set-up.\n"
	  POWER_OFF },
	{ STEP_DESCRIPTOR, ENXIO,
	  "Nothing answers at this address. Firmware often lists parts that are not fitted,\n"
	  "so if your devices all work, ignore it. If not, check that it is enabled in the\n"
	  "firmware's set-up.\n"
	  POWER_OFF },
	{ STEP_DESCRIPTOR, EBADMSG,
	  "The device answers, but not with a HID descriptor; \"hidi2cctl check @\" shows\n"
	  "what it sent.\n"
	  POWER_OFF
	  "If that does not help, supply one with \"hidi2cctl override @ FILE\"." },
	{ ANY, EMSGSIZE,
	  "The HID descriptor gives an impossible length for the report descriptor. Supply\n"
	  "a right copy of either with \"hidi2cctl override @ FILE\"." },
	{ ANY, EILSEQ,
	  "Each read gives other bytes: the bus is noisy, or the device is not ready.\n"
	  SLOW_START
	  "If that does not help, check its cable, or supply the descriptor with\n"
	  "\"hidi2cctl override @ FILE\"." },
	{ STEP_REPORT_DESC, EBADMSG,
	  SLOW_START
	  "If that does not help, supply the report descriptor with\n"
	  "\"hidi2cctl override @ FILE\"." },
	{ STEP_RESET, ETIME,
	  "The device takes RESET but no interrupt follows. Try\n"
	  "\"hidi2cctl quirk @ silent-reset --save\", and if it then gives no input,\n"
	  "\"hidi2cctl quirk @ poll --save\"." },
	{ STEP_DESCRIPTOR, ANY, POWER_OFF },
	{ ANY, ANY, "The device stopped answering. " SLOW_START POWER_OFF },
};

static const struct {
	const char *reason, *advice;
} poll_advice[] = {
	{ "unproven",
	  "No interrupt has come yet. Use the device: polling ends at the first one." },
	{ "dead-line",
	  "Its interrupt never comes. Polling keeps it working, at some cost in battery;\n"
	  "the fault is usually in the GPIO driver or in firmware." },
	{ "undelivered",
	  "It asks for an interrupt that the GPIO controller does not deliver. Polling\n"
	  "keeps it working until interrupts return." },
	{ "stuck-line",
	  "Its interrupt line is stuck. Polling keeps it working; \"hidi2cctl restart @\"\n"
	  "may free the line." },
	{ "no-interrupt",
	  "Firmware gives it no interrupt that can be used, so it is polled. Check that the\n"
	  "kernel has the pinctrl driver for this chipset." },
};

static const char disabled_advice[] =
	"Firmware has turned this node off; the part is probably not fitted.";
static const char no_bus_advice[] =
	"The node has no I2C device. Either the I2C controller has no driver (such as\n"
	"i2c_designware or intel_lpss_pci), or firmware gives no address: remove any\n"
	"acpi_osi= option from the kernel command line. Some firmware also lists a PS/2 twin\n"
	"of the touchpad like this, which is harmless.";
static const char unbound_advice[] =
	"No driver has it. Run \"hidi2cctl try @\". If that changes nothing, the GPIO\n"
	"controller of its interrupt may have no driver (pinctrl).";
static const char no_hid_driver_advice[] =
	"The device is up, but no HID driver has taken it. Load hid_multitouch or\n"
	"hid_generic; if the kernel log says that the descriptor does not parse, use\n"
	"\"hidi2cctl override @ FILE\".";
static const char stock_advice[] =
	"The kernel's own driver has it. To try hidi2c: \"hidi2cctl try @\".";

static const char *remedy(int step, int error)
{
	size_t i = 0;

	/* Controllers differ in their word for a missing acknowledge. */
	if (error == EREMOTEIO)
		error = ENXIO;
	while ((remedies[i].step != ANY && remedies[i].step != step) ||
	       (remedies[i].error != ANY && remedies[i].error != error))
		i++;
	return remedies[i].advice;
}

static const char *find_state(const struct device *dev)
{
	if (!dev->i2c_dir)
		return dev->disabled ? "disabled" : "no-bus";
	if (!dev->driver)
		return "unbound";
	if (!equal(dev->driver, DRIVER))
		return "other-driver";
	/* Its files appear when probe returns. */
	return read_value(dev->bound_dir, "state") ?: "starting";
}

static void explain_failure(const struct device *dev, struct diagnosis *found)
{
	found->error = read_number(dev->record_dir, "error");
	found->step_name = step_names[found->step];
	found->reason = read_value(dev->record_dir, "reason") ?: strerror(-found->error);
	found->advice = remedy(found->step, -found->error);
	found->fault = found->error != -ENODEV || !dev->driver;
	if (found->error != -ENODEV)
		found->advice = format("%s To start it again: \"hidi2cctl %s @\".",
				       trim(format("%s", found->advice)),
				       equal(dev->driver, DRIVER) ? "restart" : "try");
}

static void explain_state(const struct device *dev, struct diagnosis *found)
{
	const char *reason = read_value(dev->bound_dir, "poll_reason");

	for (size_t i = 0; i < COUNT(poll_advice); i++)
		if (equal(found->state, "running") && equal(reason, poll_advice[i].reason))
			found->advice = poll_advice[i].advice;

	if (equal(found->state, "disabled")) {
		found->advice = disabled_advice;
	} else if (!dev->i2c_dir) {
		found->fault = true;
		found->advice = no_bus_advice;
	} else if (!dev->driver) {
		found->fault = true;
		found->advice = unbound_advice;
	} else if (dev->hid_dir && !link_name(dev->hid_dir, "driver")) {
		found->fault = true;
		found->advice = no_hid_driver_advice;
	} else if (equal(dev->driver, STOCK)) {
		found->advice = stock_advice;
	}
}

static char *with_name(const char *advice, const char *name)
{
	char *rest = format("%s", advice);
	char *text = strsep(&rest, "@");

	while (rest)
		text = format("%s%s%s", text, name, strsep(&rest, "@"));
	for (char *end; (end = strchr(text, '\n'));)
		*end = ' ';
	return text;
}

struct diagnosis diagnose(const struct device *dev)
{
	long long step = read_number(dev->record_dir, "failed_step");
	struct diagnosis found = { .state = find_state(dev) };

	if (step >= STEP_FIRMWARE && step < STEPS) {
		found.step = step;
		explain_failure(dev, &found);
	} else {
		explain_state(dev, &found);
	}
	if (found.advice)
		found.advice = with_name(found.advice, dev->name);
	return found;
}

void show_diagnosis(const struct diagnosis *found)
{
	if (found->step) {
		json_object("failure");
		json_number("step", found->step);
		json_string("step_name", found->step_name);
		json_number("error", found->error);
		json_string("reason", found->reason);
		json_end();
		print_field("Failed at", format("step %d of 5, %s", found->step, found->step_name));
		print_field("Error", format("%s (%d)", found->reason, found->error));
	} else {
		json_string("failure", NULL);
	}
	field("advice", found->fault ? "What to try" : "Note", found->advice);
}
