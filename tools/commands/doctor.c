// SPDX-License-Identifier: GPL-2.0
/*
 * hidi2cctl doctor: what is wrong, whether hidi2c can be installed here, and the
 * one command to type next. It needs neither root nor the module.
 */

#include "commands.h"

#define OLDEST_MAJOR	6
#define OLDEST_MINOR	1
#define INSTALL		"sudo make install"

static const char goes_first[] =
	"built into the kernel, so it binds first: each boot needs \"sudo hidi2cctl try\"";

struct step {
	const char *why, *command;
};

/* The first device with a fault; or with none, the first that has something of note. */
static const struct device *patient;
static struct diagnosis illness;

static enum exit_code examine(const struct device *dev)
{
	struct diagnosis found = diagnose(dev);

	json_words("kinds", device_kinds(dev), ", ");
	print_field("Kind", device_kinds(dev));
	json_string("driver", dev->driver);
	print_field("Driver", dev->driver ?: "none");
	json_string("state", found.state);
	json_bool("fault", found.finding.fault);
	json_bool("absent", found.absent);
	/* The verdict says that, and how. */
	if (found.wants_hidi2c)
		found.advice = worded(found.finding.problem->advice, dev);
	show_diagnosis(&found);

	if (found.finding.problem && (!patient || found.finding.fault > illness.finding.fault)) {
		patient = dev;
		illness = found;
	}
	return found.finding.fault ? EXIT_FAULT : EXIT_OK;
}

/* Return: why hidi2c cannot be installed here, or NULL. */
static const char *find_obstacle(void)
{
	unsigned int major, minor;

	if (sscanf(kernel_release(), "%u.%u", &major, &minor) == 2 &&
	    (major < OLDEST_MAJOR || (major == OLDEST_MAJOR && minor < OLDEST_MINOR)))
		return format("it needs Linux %d.%d or later", OLDEST_MAJOR, OLDEST_MINOR);
	return distribution_obstacle();
}

static bool has_build_tools(void)
{
	return find_program("make") && (find_program("gcc") || find_program("clang"));
}

static void show_need(const char *key, const char *label, bool met)
{
	json_bool(key, met);
	print_field(label, met ? "installed" : "missing");
}

static void show_system(const struct device *list, const struct module *module)
{
	bool built_in = list && is_built_in(list->stock), signing = signatures_required();

	print_line("This machine");
	json_object("system");
	field("distribution", "System", distribution_name());
	field("kernel", "Kernel", kernel_release());
	show_need("headers", "Headers", has_headers());
	show_need("dkms", "DKMS", find_program("dkms"));
	show_need("compiler", "Compiler", has_build_tools());
	json_bool("secure_boot", secure_boot());
	json_bool("signatures_required", signing);
	print_field("Secure Boot", signing ?
		    "modules must be signed. DKMS signs hidi2c, and you enrol its key once" :
		    secure_boot() ? "on, but this kernel loads unsigned modules" : "off");
	json_bool("stock_built_in", built_in);
	print_field("Own driver", built_in ? as_typed(goes_first) :
					     "not built in, so hidi2c can go first");
	json_string("obstacle", find_obstacle());
	json_end();
	json_string("module", module->name);
	print_field("hidi2c", module->summary);
	print_gap();
}

/* Return: the first step on the way to a hidi2c that has @dev, which may be NULL. */
static struct step way_to_hidi2c(const struct module *module, const struct device *dev)
{
	const char *where = exists("dist/setup") ? "" : ", in the folder of its source";

	if (module->stage >= MODULE_INSTALLED)
		return (struct step){ "Try hidi2c; the device goes back unless you confirm",
				      dev ? worded(TRY, dev) : "sudo hidi2cctl try" };
	if (module->stage != MODULE_ABSENT)
		return (struct step){ format("hidi2c is %s", module->summary), module->remedy };
	if (find_obstacle())
		return (struct step){ format("hidi2c cannot be installed here: %s",
					     find_obstacle()) };
	if (has_headers() && find_program("dkms") && has_build_tools())
		return (struct step){ format("hidi2c can be installed here%s", where), INSTALL };
	if (!prerequisites_command())
		return (struct step){ "First install DKMS, gcc, make and this kernel's headers",
				      INSTALL };
	return (struct step){ format("Install what hidi2c needs, and then run \"%s\"%s", INSTALL,
				     where), prerequisites_command() };
}

static struct step after_fault(const struct module *module)
{
	const struct problem *problem = illness.finding.problem;
	struct step next = { illness.advice ? "Follow the advice above" : "You can report it",
			     illness.command };

	say("%s has a fault that hidi2c %s.", patient->name,
	    problem->mends == MENDS_YES ? "mends" :
	    problem->mends == MENDS_MAYBE ? "may mend" : "does not mend");
	if (illness.wants_hidi2c)
		next = way_to_hidi2c(module, patient);
	next.command = next.command ?: worded(REPORT, patient);
	return next;
}

static bool is_drivable(const struct device *dev)
{
	return !dev->follows_panel;
}

static struct step after_no_fault(const struct device *list, const struct module *module)
{
	struct step way = way_to_hidi2c(module, patient);

	say("No fault shows now.");
	if (module->remedy || (patient && illness.wants_hidi2c && way.command))
		return way;
	if (module->stage == MODULE_ABSENT && filter_devices(list, is_drivable))
		say("%s%s.", way.why, way.command ? format(": \"%s\"", way.command) : "");
	if (log_is_missed(list))
		return (struct step){ "Most faults show only in the kernel log, which needs root",
				      "sudo hidi2cctl doctor" };
	list = patient ?: filter_devices(list, is_touchpad) ?: filter_devices(list, is_up) ?: list;
	return (struct step){ "While a device misbehaves, see where its input stops",
			      worded(WATCH, list) };
}

enum exit_code run_doctor(const struct request *request)
{
	const struct device *list = find_devices(request->device);
	struct module module = find_module();
	enum exit_code code;
	struct step next;

	show_system(list, &module);
	code = show_devices(list, examine);
	print_gap();
	warn_of_rules(true);

	if (!list)
		next = (struct step){ "hidi2c cannot help here. See which input devices there are",
				      "grep Name= /proc/bus/input/devices" };
	else
		next = code == EXIT_FAULT ? after_fault(&module) : after_no_fault(list, &module);
	say("%s. Next:", next.why);
	json_string("next", command_as_typed(next.command));
	print_line("  %s", command_as_typed(next.command));
	return code;
}
