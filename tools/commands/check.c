// SPDX-License-Identifier: GPL-2.0
/*
 * hidi2cctl check: a node and its descriptors against the specification. What
 * it requires can fail; what it only recommends, or leaves open, can warn.
 */

#include <errno.h>
#include <regex.h>
#include <string.h>

#include "commands.h"

#define DSM_FUNCTIONS	0x03	/* 0 and 1 */
#define ACPI_ID		"[A-Z0-9]{4}[0-9A-F]{4}"
#define PNP_ID		"[A-Z]{3}[0-9A-F]{4}"

enum result { PASS, WARN, FAIL, NOT_KNOWN, RESULTS };

static const char * const result_names[] = { "pass", "warn", "FAIL", "?" };
static const char * const json_names[] = { "pass", "warn", "fail", "unknown" };
static unsigned int tally[RESULTS];

/* With no @value, the result is not known. */
static void judge(const char *name, const char *rule, const char *value, enum result result)
{
	if (!value)
		result = NOT_KNOWN;
	tally[result]++;

	json_object(NULL);
	json_string("name", name);
	json_string("rule", rule);
	json_string("value", value);
	json_string("result", json_names[result]);
	json_end();
	print_line("  %-5s%-20s%-20s %s", result_names[result], name, value ?: "", rule);
}

static enum result required(bool holds)
{
	return holds ? PASS : FAIL;
}

static enum result advised(bool holds)
{
	return holds ? PASS : WARN;
}

static bool matches(const char *text, const char *pattern)
{
	regex_t regex;

	return !regcomp(&regex, format("^%s$", pattern), REG_EXTENDED | REG_NOSUB) &&
	       !regexec(&regex, text, 0, NULL, 0);
}

static enum result judge_id(const char *id)
{
	if (matches(id, ACPI_ID))
		return PASS;
	return matches(id, PNP_ID) ? WARN : FAIL;
}

/* Return: @value, or else "missing" if hidi2c has looked for it. */
static const char *looked_for(const struct device *dev, const char *value)
{
	return value ?: dev->record_dir ? "missing" : NULL;
}

static void check_identity(const struct device *dev)
{
	const char *subsystem = read_value(dev->record_dir, "subsystem_id");
	long long revision = read_number(dev->acpi_dir, "hrv");

	judge("_HID", "4 vendor characters, 4 hex digits", dev->acpi_id, judge_id(dev->acpi_id));
	judge("_CID", "PNP0C50 or ACPI0C50", dev->compatible_id ?: dev->disabled ? NULL : "missing",
	      required(dev->compatible_id));
	judge("_HRV", "16 bits; Linux does without it",
	      revision == UNKNOWN ? "missing" : format("0x%04llx", revision),
	      revision == UNKNOWN ? WARN : required(revision <= UINT16_MAX));
	judge("_SUB", "optional; in the form of _HID", looked_for(dev, subsystem),
	      subsystem ? judge_id(subsystem) : PASS);
}

static void check_resources(const struct device *dev)
{
	const char *irq = read_value(dev->record_dir, "irq_resource");
	const char *trigger = read_value(dev->record_dir, "irq_trigger");
	const char *polarity = read_value(dev->record_dir, "irq_polarity");
	long long speed = read_number(dev->record_dir, "bus_speed");
	const char *bus = speed > 0 ? format("%lld Hz", speed) : "present";

	judge("_CRS bus", "an I2cSerialBus that Linux can reach",
	      dev->i2c_dir ? bus : dev->disabled ? NULL : "no I2C device", required(dev->i2c_dir));
	judge("_CRS interrupt", "a GpioInt; Linux takes Interrupt too", irq,
	      equal(irq, "Interrupt") ? WARN : required(equal(irq, "GpioInt")));
	judge("_CRS trigger", "level",
	      looked_for(dev, trigger ? format("%s, active %s", trigger, polarity ?: "?") : NULL),
	      required(equal(trigger, "level")));
}

static void check_dsm(const struct device *dev)
{
	long long functions = read_number(dev->record_dir, "dsm_functions");
	long long reg = read_number(dev->record_dir, "descriptor_register");
	/* hidi2c asks nothing of a foreign part, and function 0 only after function 1. */
	bool foreign = reg == UNKNOWN && read_number(dev->record_dir, "error") == -ENODEV;
	const char *mask = functions == UNKNOWN ? "no buffer" : format("0x%02llx", functions);

	judge("_DSM function 0", "a buffer with bits 0 and 1 set", reg == UNKNOWN ? NULL : mask,
	      required(functions != UNKNOWN && (functions & DSM_FUNCTIONS) == DSM_FUNCTIONS));
	judge("_DSM function 1", "the HID descriptor's register",
	      foreign ? NULL : looked_for(dev, reg == UNKNOWN ? NULL : format("0x%04llx", reg)),
	      required(reg != UNKNOWN));
}

static bool have_words(const struct device *dev)
{
	return dev->hid_desc.size == HID_DESC_SIZE;
}

static unsigned int word(const struct device *dev, enum hid_word which)
{
	return have_words(dev) ? hid_word(dev->hid_desc, which) : 0;
}

static const char *hex(const struct device *dev, enum hid_word which)
{
	return have_words(dev) ? format("0x%04x", word(dev, which)) : NULL;
}

static const char *decimal(const struct device *dev, enum hid_word which)
{
	return have_words(dev) ? format("%u", word(dev, which)) : NULL;
}

static void check_not_zero(const struct device *dev, const char *name, enum hid_word which)
{
	judge(name, "not 0", hex(dev, which), required(word(dev, which)));
}

static void check_registers(const struct device *dev)
{
	static const enum hid_word registers[] = {
		REPORT_DESC_REGISTER, INPUT_REGISTER, OUTPUT_REGISTER, COMMAND_REGISTER,
		DATA_REGISTER,
	};
	char *values = NULL;
	bool differ = true;

	check_not_zero(dev, "wReportDescRegister", REPORT_DESC_REGISTER);
	check_not_zero(dev, "wInputRegister", INPUT_REGISTER);
	check_not_zero(dev, "wCommandRegister", COMMAND_REGISTER);
	check_not_zero(dev, "wDataRegister", DATA_REGISTER);

	for (size_t i = 0; have_words(dev) && i < COUNT(registers); i++) {
		values = join(values, " ", format("%02x", word(dev, registers[i])));
		for (size_t j = 0; j < i; j++)
			differ &= word(dev, registers[i]) != word(dev, registers[j]);
	}
	judge("registers", "all five differ", values, required(differ));
}

static void check_hid_descriptor(const struct device *dev)
{
	unsigned int length = word(dev, REPORT_DESC_LENGTH);
	unsigned int reserved = word(dev, RESERVED_HIGH) << 16 | word(dev, RESERVED_LOW);

	judge("wHIDDescLength", "30", decimal(dev, DESC_LENGTH),
	      required(word(dev, DESC_LENGTH) == HID_DESC_SIZE));
	judge("bcdVersion", "0x0100", hex(dev, DESC_VERSION),
	      required(word(dev, DESC_VERSION) == HID_DESC_VERSION));
	judge("wReportDescLength", "1 to 4096", decimal(dev, REPORT_DESC_LENGTH),
	      required(length && length <= MAX_REPORT_DESC));
	check_registers(dev);
	check_not_zero(dev, "wVendorID", VENDOR_ID);
	judge("wVersionID", "binary-coded decimal", hex(dev, VERSION_ID),
	      advised(matches(hex(dev, VERSION_ID) ?: "", "0x[0-9]{4}")));
	judge("reserved", "0", have_words(dev) ? format("0x%08x", reserved) : NULL,
	      advised(!reserved));
}

static void check_lengths(const struct device *dev, const struct layout *layout)
{
	long long input = layout->longest_input + LENGTH_SIZE, output = layout->longest_output;
	unsigned int max_input = word(dev, MAX_INPUT_LENGTH);
	unsigned int max_output = word(dev, MAX_OUTPUT_LENGTH);
	bool has_register = word(dev, OUTPUT_REGISTER);

	judge("wMaxInputLength", format("%lld: the longest input report + 2", input),
	      decimal(dev, MAX_INPUT_LENGTH),
	      max_input < input ? FAIL : advised(max_input == input));
	if (!output) {
		judge("wOutputRegister", "0: there is no output report", hex(dev, OUTPUT_REGISTER),
		      advised(!has_register));
		judge("wMaxOutputLength", "0: there is no output report",
		      decimal(dev, MAX_OUTPUT_LENGTH), advised(!max_output));
		return;
	}
	check_not_zero(dev, "wOutputRegister", OUTPUT_REGISTER);
	judge("wMaxOutputLength",
	      format("%lld or %lld: the longest output report", output, output + LENGTH_SIZE),
	      decimal(dev, MAX_OUTPUT_LENGTH), max_output < output ? FAIL :
	      advised(max_output == output || max_output == output + LENGTH_SIZE));
}

static void check_report_descriptor(const struct device *dev)
{
	const struct layout *layout = parse_report_descriptor(dev->report_desc);
	const char *value = layout->problem ?: format("%zu bytes", dev->report_desc.size);
	bool too_short = have_words(dev) && word(dev, MAX_INPUT_LENGTH) < LENGTH_SIZE;

	judge("report descriptor", "well formed", dev->report_desc.size ? value : NULL,
	      required(!layout->problem));
	if (!layout->problem) {
		check_lengths(dev, layout);
		return;
	}
	judge("wMaxInputLength", "the longest input report + 2",
	      too_short ? decimal(dev, MAX_INPUT_LENGTH) : NULL, FAIL);
	judge("wOutputRegister", "0 only without output reports", NULL, NOT_KNOWN);
	judge("wMaxOutputLength", "the longest output report", NULL, NOT_KNOWN);
}

enum exit_code show_checks(const struct device *dev)
{
	const char *overrides = installed_overrides(dev);

	memset(tally, 0, sizeof(tally));
	json_array("checks");
	if (!dev->compatible) {
		check_identity(dev);
		check_resources(dev);
		check_dsm(dev);
	}
	check_hid_descriptor(dev);
	check_report_descriptor(dev);
	json_end();

	print_line("  %u passed, %u failed, %u with a warning, %u not known", tally[PASS],
		   tally[FAIL], tally[WARN], tally[NOT_KNOWN]);
	if (is_absent(dev)) {
		say("%s is probably not fitted, so its results do not count.", dev->name);
		return EXIT_OK;
	}
	if (dev->i2c_dir && !dev->record_dir && !dev->follows_panel)
		print_line("  Only hidi2c can read the rest: %s",
			   as_typed(worded("\"" TRY "\"", dev)));
	if (overrides)
		say("%s: values may come from an override (%s).", dev->name, overrides);
	if (tally[FAIL])
		return EXIT_FAULT;
	return tally[NOT_KNOWN] ? EXIT_NO_DRIVER : EXIT_OK;
}

enum exit_code run_check(const struct request *request)
{
	return show_devices(find_devices(request->device), show_checks);
}
