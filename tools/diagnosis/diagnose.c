// SPDX-License-Identifier: GPL-2.0
/*
 * Weighs a device's state, hidi2c's record and the evidence of stock.
 *
 * Firmware lists parts that are not fitted, and they look just like a dead one. A node
 * is taken for such a part if it has never answered, and the machine has a pointer.
 */

#include <stdlib.h>

#include "diagnosis.h"

#define MANY_BAD_LENGTHS 20

static const struct problem no_bus = {
	"no-bus", "The node has no I2C device.",
	MENDS_NO, "It needs the I2C controller to work, as any driver does.",
	"Either the I2C controller has no driver (such as i2c_designware or intel_lpss_pci),\n"
	"or firmware gives no address: remove any acpi_osi= option from the kernel command\n"
	"line. Some firmware also lists a PS/2 twin of the touchpad like this, which is harmless.",
};

static const struct problem no_driver = {
	"no-driver", "No driver has it.",
	MENDS_MAYBE,
	"It takes the device, unless the GPIO controller of its interrupt has no driver (pinctrl).",
	"No driver has it, and none has said why.",
};

static const struct problem no_answer = {
	"no-answer", "No driver has it, and no touchpad works. It may not have answered at boot.",
	MENDS_MAYBE,
	"It tries for longer, which helps if the part is slow. It cannot help one that is off or not fitted.",
	"Check that it is enabled in the firmware's set-up, and that the GPIO controller of\n"
	"its interrupt has a driver (pinctrl).",
};

static const struct problem no_hid_driver = {
	"no-hid-driver", "The device is up, but no HID driver has taken it.",
	MENDS_MAYBE,
	"It reads the report descriptor until two copies agree, which helps if it was misread.",
	"Load a HID driver with \"sudo modprobe -a hid_multitouch hid_generic\". If the kernel\n"
	"log says under hidi2c too that the descriptor does not parse, use " OVERRIDE ".",
	"sudo modprobe -a hid_multitouch hid_generic",
};

static const struct problem recovering = {
	"recovering", "It has stopped working.", MENDS_MAYBE, "It is still trying.",
	"If that lasts, run \"" RESTART "\". If that fails:\n" POWER_OFF, RESTART,
};

static const struct problem given_up = {
	"stopped-answering", "It has stopped working.", MENDS_NO, "It has given up.",
	"Run \"" RESTART "\". If that fails:\n" POWER_OFF, RESTART,
};

static const struct problem only_bad_lengths = {
	"bad-lengths", "Every report has had an impossible length, and was dropped.",
	MENDS_MAYBE, "It needs a quirk or an override for that.",
	"Try \"sudo hidi2cctl quirk @ clamp-length\", and see whether \"hidi2cctl check @\"\n"
	"finds wMaxInputLength too small.", "sudo hidi2cctl quirk @ clamp-length",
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
	  "Its interrupt line is stuck. Polling keeps it working; \"" RESTART "\"\n"
	  "may free the line." },
	{ "no-interrupt",
	  "Firmware gives it no interrupt that can be used, so it is polled. Check that the\n"
	  "kernel has the pinctrl driver for this chipset." },
};

static const char disabled_advice[] =
	"Firmware has turned this node off; the part is probably not fitted.";
static const char absent_advice[] =
	"It has never answered, and is probably not fitted: firmware lists every part that\n"
	"this model may have. If you do miss a device, check that it is enabled in the\n"
	"firmware's set-up.";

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

static struct finding fault(const struct problem *problem)
{
	return (struct finding){ problem, NULL, true };
}

static bool lacks_hid_driver(const struct device *dev)
{
	return dev->hid_dir && !is_up(dev);
}

static void judge_failure(const struct device *dev, struct diagnosis *found)
{
	bool answered = has_answered(dev);

	found->absent = failed_in_silence(found) && !answered && has_pointer();
	if (!found->absent)
		found->finding = fault(failure_problem(found, answered));
}

static void judge_unbound(const struct device *dev, struct diagnosis *found)
{
	bool offered = exists(format(I2C_BUS "/drivers/%s", dev->stock));

	found->finding = find_evidence(dev);
	if (found->finding.fault)
		return;
	if (!offered || has_answered(dev))
		found->finding = fault(&no_driver);
	else if (!has_pointer())
		found->finding = fault(&no_answer);
	else
		found->absent = true;
}

static void judge_ours(const struct device *dev, struct diagnosis *found)
{
	const char *reason = read_value(dev->bound_dir, "poll_reason");

	if (equal(found->state, "failed"))
		found->finding = fault(&given_up);
	else if (equal(found->state, "recovering"))
		found->finding = fault(&recovering);
	else if (lacks_hid_driver(dev))
		found->finding = fault(&no_hid_driver);
	else if (read_number(dev->bound_dir, "bad_lengths") >= MANY_BAD_LENGTHS &&
		 !read_number(dev->bound_dir, "reports"))
		found->finding = fault(&only_bad_lengths);
	else
		found->finding = find_evidence(dev);

	for (size_t i = 0; i < COUNT(poll_advice); i++)
		if (equal(found->state, "running") && equal(reason, poll_advice[i].reason))
			found->advice = poll_advice[i].advice;
}

/* What hidi2c made of the device is then no fault: another driver has it. */
static void judge_theirs(const struct device *dev, struct diagnosis *found)
{
	if (lacks_hid_driver(dev))
		found->finding = fault(&no_hid_driver);
	else if (equal(dev->driver, dev->stock))
		found->finding = find_evidence(dev);

	if (found->step && !failed_in_silence(found))
		found->advice = failure_problem(found, true)->advice;
	else if (equal(dev->driver, dev->stock) && !found->finding.problem)
		found->advice = format("The kernel's own driver has it, and shows no fault. %s",
				       "If it misbehaves all the same: \"" WATCH "\".");
}

static const char *how_to_try(void)
{
	if (find_module().stage >= MODULE_INSTALLED)
		return "Move it to hidi2c with \"" TRY "\".";
	return "\"hidi2cctl doctor\" says how to get hidi2c.";
}

static const struct problem *beyond_reach(const struct problem *problem)
{
	struct problem *copy = must(malloc(sizeof(*copy)));

	*copy = *problem;
	copy->mends = MENDS_NO;
	copy->how = "It does not drive a part that follows a display panel.";
	return copy;
}

/* Turns the finding into advice, and puts the device's name in. */
void conclude(const struct device *dev, struct diagnosis *found)
{
	const struct problem *problem = found->finding.problem;
	const char *advice = found->advice, *command = NULL;
	bool ours = equal(dev->driver, DRIVER);

	if (problem && dev->follows_panel)
		problem = beyond_reach(problem);
	found->finding.problem = problem;
	if (problem) {
		found->wants_hidi2c = !ours && problem->mends != MENDS_NO &&
				      (found->finding.fault || !problem->command);
		command = problem->command;
		if (found->wants_hidi2c)
			advice = join(advice, " ", how_to_try());
		else if (command && !problem->advice)
			advice = join(advice, " ", format("To find out: \"%s\".", command));
		if (problem->advice)
			advice = join(advice, " ", problem->advice);
	}
	found->advice = worded(advice, dev);
	found->command = worded(command ?: REPORT, dev);
}

struct diagnosis diagnose(const struct device *dev)
{
	struct diagnosis found = { .state = find_state(dev) };

	read_failure(dev, &found);
	if (!dev->i2c_dir) {
		found.absent = dev->disabled || has_pointer();
		if (found.absent)
			found.advice = dev->disabled ? disabled_advice : no_bus.advice;
		else
			found.finding = fault(&no_bus);
	} else if (dev->driver && !equal(dev->driver, DRIVER)) {
		judge_theirs(dev, &found);
	} else if (found.step) {
		judge_failure(dev, &found);
	} else if (!dev->driver) {
		judge_unbound(dev, &found);
	} else {
		judge_ours(dev, &found);
	}
	if (found.absent)
		found.advice = found.advice ?: absent_advice;
	conclude(dev, &found);
	return found;
}

bool is_absent(const struct device *dev)
{
	return !dev->hid_dir && diagnose(dev).absent;
}
