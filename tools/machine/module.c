// SPDX-License-Identifier: GPL-2.0
/*
 * Whether the running kernel has hidi2c, and if not, what is in the way.
 */

#include <string.h>

#include "machine.h"

#define DKMS_DIR	ROOT "/var/lib/dkms/" DRIVER
#define SECURE_BOOT	ROOT "/sys/firmware/efi/efivars/" \
			"SecureBoot-8be4df61-93ca-11d2-aa0d-00e098032b8c"
#define EFI_ATTRIBUTES	4	/* bytes before a variable's value */

const char *kernel_release(void)
{
	return read_value(ROOT "/proc/sys/kernel", "osrelease") ?: "unknown";
}

static const char *modules_dir(void)
{
	return format(ROOT "/lib/modules/%s", kernel_release());
}

bool has_headers(void)
{
	return exists(format("%s/build/Makefile", modules_dir()));
}

bool is_built_in(const char *driver)
{
	return strstr(replace(read_value(modules_dir(), "modules.builtin") ?: "", "-", "_"),
		      format("/%s.ko", driver));
}

bool secure_boot(void)
{
	struct bytes variable = read_file(SECURE_BOOT);

	return variable.size > EFI_ATTRIBUTES && variable.data[EFI_ATTRIBUTES];
}

/* Secure Boot alone does not say: some distributions load any module under it. */
bool signatures_required(void)
{
	const char *lockdown = read_value(ROOT "/sys/kernel/security", "lockdown");

	return equal(read_value(ROOT "/sys/module/module/parameters", "sig_enforce"), "Y") ||
	       (lockdown && !strstr(lockdown, "[none]"));
}

static const char *dkms_certificate(void)
{
	static const char * const usual[] = {
		"/var/lib/dkms/mok.pub", "/var/lib/shim-signed/mok/MOK.der",
	};
	const char *chosen = read_setting(ROOT "/etc/dkms/framework.conf", "mok_certificate");

	for (char **path = find_paths(ROOT "/etc/dkms/framework.conf.d", "*.conf"); *path; path++)
		chosen = read_setting(*path, "mok_certificate") ?: chosen;
	for (size_t i = 0; !chosen && i < COUNT(usual); i++)
		if (exists(format(ROOT "%s", usual[i])))
			chosen = usual[i];
	return chosen ?: usual[0];
}

/* Only if mokutil says so. */
static bool is_untrusted(void)
{
	const char * const argv[] = { "mokutil", "--test-key", dkms_certificate(), NULL };

	return signatures_required() && strstr(program_output(argv) ?: "", "is not enrolled");
}

static bool is_blacklisted(void)
{
	char *rest = read_value(ROOT "/proc", "cmdline");

	for (char *word; (word = strsep(&rest, " "));)
		if (starts_with(word, "module_blacklist=") && has_word(word, DRIVER, "=,"))
			return true;
	return false;
}

/* DKMS leaves the log of a build in its build folder only if that build failed. */
static const char *failed_build_log(void)
{
	for (char **log = find_paths(DKMS_DIR, "*/build/make.log"); *log; log++) {
		/* "DKMS make.log for hidi2c-1.0 for kernel RELEASE (x86_64)" */
		char *text = (char *)read_start(*log, BUFSIZ).data;

		if (has_word(strsep(&text, "\n"), kernel_release(), " "))
			return *log + strlen(ROOT);
	}
	return NULL;
}

static struct module at_stage(enum stage stage, const char *summary, const char *remedy)
{
	static const char * const names[] = {
		[MODULE_ABSENT] = "not-installed",	[MODULE_NO_HEADERS] = "no-headers",
		[MODULE_BUILD_FAILED] = "build-failed",	[MODULE_NOT_BUILT] = "not-built",
		[MODULE_KERNEL_GONE] = "kernel-removed", [MODULE_BLACKLISTED] = "blacklisted",
		[MODULE_UNTRUSTED] = "key-not-enrolled", [MODULE_INSTALLED] = "installed",
		[MODULE_LOADED] = "loaded",
	};

	return (struct module){ stage, names[stage], summary, remedy };
}

static struct module untrusted(void)
{
	return at_stage(MODULE_UNTRUSTED,
			"installed, but Secure Boot does not trust its key yet: enrol that, reboot, and choose Enroll MOK on the blue screen",
			format("sudo mokutil --import %s", dkms_certificate()));
}

/* @source is DKMS's link, in the folder of a version. */
static struct module not_built(const char *source)
{
	const char *start = format("installed, but not for this kernel (%s)", kernel_release());
	const char *log = failed_build_log();

	if (!has_headers())
		return at_stage(MODULE_NO_HEADERS, format("%s, whose headers are missing", start),
				prerequisites_command());
	if (log)
		return at_stage(MODULE_BUILD_FAILED,
				format("%s: the build failed, %s. The compiler's errors are in %s",
				       start, "and a newer hidi2c may be needed", log),
				format("tail -n 40 %s", log));
	return at_stage(MODULE_NOT_BUILT, format("%s: DKMS has not built it", start),
			format("sudo dkms install " DRIVER "/%s",
			       last_part(replace(source, "/source", ""))));
}

struct module find_module(void)
{
	const char *source = *find_paths(DKMS_DIR, "[0-9]*/source");

	if (exists(MODULE_DIR))
		return at_stage(MODULE_LOADED, "loaded", NULL);
	if (!exists(modules_dir()) && *find_paths(ROOT "/lib/modules", "*/kernel"))
		return at_stage(MODULE_KERNEL_GONE,
				"not available: an update has replaced the running kernel",
				"sudo reboot");
	if (!strstr(read_value(modules_dir(), "modules.dep") ?: "", "/" DRIVER ".ko"))
		return source ? not_built(source) : at_stage(MODULE_ABSENT, "not installed", NULL);
	if (is_blacklisted())
		return at_stage(MODULE_BLACKLISTED,
				"installed, but module_blacklist= on the kernel command line keeps it out; boot without that",
				"sudo reboot");
	if (is_untrusted())
		return untrusted();
	return at_stage(MODULE_INSTALLED, "installed, and not loaded", NULL);
}

static const char *load_problem(const char *complaint)
{
	struct module module = find_module();

	if (strstr(complaint, "Key was rejected") || strstr(complaint, "key not available"))
		module = untrusted();
	if (module.stage == MODULE_ABSENT)
		module.remedy = PROGRAM " doctor";
	if (module.stage < MODULE_INSTALLED)
		return format("it is %s%s", module.summary,
			      module.remedy ? format(". Run \"%s\"", module.remedy) : "");
	return *complaint ? complaint : "the kernel log may say why";
}

void load_driver(const char *name)
{
	const char *dir = format(I2C_BUS "/drivers/%s", name), *complaint;
	const char * const argv[] = { "modprobe", name, NULL };

	if (exists(dir))
		return;
	complaint = program_output(argv) ?: "there is no modprobe";
	if (!exists(dir))
		fail(EXIT_NO_DRIVER, "cannot load %s, so nothing was moved: %s", name,
		     equal(name, DRIVER) ? load_problem(complaint) : complaint);
}
