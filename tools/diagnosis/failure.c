// SPDX-License-Identifier: GPL-2.0
/*
 * The step at which hidi2c's last try failed, and what the owner can do then.
 */

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "diagnosis.h"

#define ANY		0
#define EPROBE_DEFER	517	/* the kernel's own */

enum step { STEP_FIRMWARE = 1, STEP_DESCRIPTOR, STEP_POWER, STEP_RESET, STEP_REPORT_DESC, STEPS };

static const char * const step_names[STEPS] = {
	[STEP_FIRMWARE]		= "read the node from firmware",
	[STEP_DESCRIPTOR]	= "read the HID descriptor",
	[STEP_POWER]		= "send SET_POWER",
	[STEP_RESET]		= "send RESET and wait for the answer",
	[STEP_REPORT_DESC]	= "read the report descriptor",
};

#define QUIRK(name)	"sudo hidi2cctl quirk @ " name " --save"
#define SLOW_START	"Give it more time with \"" QUIRK("slow-start") "\".\n"

/* The first row that matches applies. */
static const struct remedy {
	int step, error;
	const char *id, *summary, *advice, *command;
	bool never_answered;	/* the row is only for such a part */
} remedies[] = {
	{ ANY, ENODEV, "foreign", "The part claims HID over I2C but needs its own driver.",
	  "Check that this kernel has its own driver, such as elan_i2c or chipone_icn8505." },
	{ STEP_FIRMWARE, ENODATA, "no-register", "Firmware does not say where its descriptor is.",
	  "That usually means that this part is not fitted. If it is, look for a touchpad\n"
	  "setting in the firmware's set-up, or for a firmware update.", NULL, true },
	{ STEP_FIRMWARE, ENOENT, "no-descriptors", "This pad has no descriptors of its own.",
	  "Install its report descriptor with " OVERRIDE "." },
	{ STEP_FIRMWARE, EOPNOTSUPP, "follows-panel", "It is powered with a display panel.",
	  "Only the kernel's own driver follows a panel, so hidi2c leaves it to that." },
	{ STEP_FIRMWARE, EDESTADDRREQ, "no-register", "Its hid-descr-addr is missing or too large.",
	  "Look for a newer device tree or firmware." },
	{ STEP_FIRMWARE, EPROBE_DEFER, "deferred", "Its supply or reset line is not there yet.",
	  "Check that this kernel has the board's regulator and GPIO drivers." },
	{ STEP_FIRMWARE, ANY, "firmware", "Firmware's description of it cannot be used.",
	  "Look for a touchpad setting in the firmware's set-up, or for a firmware update." },
	{ ANY, ETIMEDOUT, "controller-timeout", "The I2C controller times out.",
	  "The I2C controller is at fault, not the device. Look in the kernel log for its\n"
	  "errors and for \"nobody cared\", and try a firmware update or a newer kernel.\n"
	  POWER_OFF },
	{ ANY, EAGAIN, "arbitration", "The I2C controller loses the bus to another master.",
	  "Something else is using the bus, often the embedded controller. Turn off PS/2\n"
	  "(\"basic\") touchpad mode in the firmware's set-up.\n"
	  POWER_OFF },
	{ STEP_DESCRIPTOR, ENXIO, "no-answer", "Nothing answers at its address.",
	  "Nothing answers here, and no touchpad works. Check that it is enabled in the\n"
	  "firmware's set-up.\n"
	  POWER_OFF
	  "Firmware also lists parts that are not fitted.", NULL, true },
	{ STEP_DESCRIPTOR, EBADMSG, "bad-hid-descriptor",
	  "It answers, but not with a HID descriptor.",
	  "\"hidi2cctl check @\" shows what it sent.\n"
	  POWER_OFF
	  "If that does not help, supply one with " OVERRIDE ".", "hidi2cctl check @" },
	{ ANY, EMSGSIZE, "bad-hid-descriptor", "Its HID descriptor cannot be right.",
	  "The HID descriptor gives an impossible length for the report descriptor. Supply\n"
	  "a right copy of either with " OVERRIDE ".", "hidi2cctl check @" },
	{ ANY, EILSEQ, "unsteady-descriptor", "Each read of a descriptor gives other bytes.",
	  "The bus is noisy, or the device is not ready.\n"
	  SLOW_START
	  "If that does not help, check its cable, or supply the descriptor with\n"
	  OVERRIDE ".", QUIRK("slow-start") },
	{ STEP_REPORT_DESC, EBADMSG, "bad-report-descriptor", "Its report descriptor is malformed.",
	  SLOW_START
	  "If that does not help, supply the report descriptor with " OVERRIDE ".",
	  QUIRK("slow-start") },
	{ STEP_RESET, ETIME, "silent-reset", "It takes RESET, and no interrupt follows.",
	  "Try \"" QUIRK("silent-reset") "\", and if it then gives no input,\n"
	  "\"" QUIRK("poll") "\".", QUIRK("silent-reset") },
	{ STEP_DESCRIPTOR, ANY, "no-answer", "Its HID descriptor cannot be read.", POWER_OFF,
	  NULL, true },
	{ ANY, ANY, "stopped-answering", "It has answered before, and has stopped.",
	  SLOW_START POWER_OFF },
};

/* Controllers differ in their word for a missing acknowledge. */
static int plain_error(const struct diagnosis *found)
{
	return found->error == -EREMOTEIO ? ENXIO : -found->error;
}

void read_failure(const struct device *dev, struct diagnosis *found)
{
	long long step = read_number(dev->record_dir, "failed_step");

	if (step < STEP_FIRMWARE || step >= STEPS)
		return;
	found->step = step;
	found->step_name = step_names[step];
	found->error = read_number(dev->record_dir, "error");
	found->reason = read_value(dev->record_dir, "reason") ?: strerror(-found->error);
}

/* Whether it failed just as a part does that is not fitted. */
bool failed_in_silence(const struct diagnosis *found)
{
	return (found->step == STEP_FIRMWARE && plain_error(found) == ENODATA) ||
	       (found->step == STEP_DESCRIPTOR && plain_error(found) == ENXIO);
}

const struct problem *failure_problem(const struct diagnosis *found, bool answered)
{
	struct problem *problem = must(calloc(1, sizeof(*problem)));
	bool trying = has_word("starting recovering waking", found->state, " ");
	const struct remedy *row = remedies;

	while ((row->step != ANY && row->step != found->step) ||
	       (row->error != ANY && row->error != plain_error(found)) ||
	       (row->never_answered && answered))
		row++;

	problem->id = row->id;
	problem->summary = row->summary;
	problem->mends = trying ? MENDS_MAYBE : MENDS_NO;
	problem->how = trying ? "It is still trying." : "It has tried, and cannot go on unaided.";
	problem->advice = row->advice;
	if (found->error != -ENODEV && found->error != -EOPNOTSUPP) {
		const char *again = trying || equal(found->state, "failed") ? RESTART : TRY;

		problem->advice = format("%s To start it again: \"%s\".",
					 trim(format("%s", row->advice)), again);
		problem->command = row->command ?: again;
	}
	return problem;
}
