// SPDX-License-Identifier: GPL-2.0
/*
 * Which distribution this is, and how it installs what DKMS needs. The headers are
 * named by a package that follows kernel updates, or the next kernel would lack them.
 */

#include <ctype.h>
#include <string.h>

#include "machine.h"

#define DPKG_IMAGE "linux-image-"

static const char *os_release(const char *key)
{
	return read_setting(ROOT "/etc/os-release", key) ?:
	       read_setting(ROOT "/usr/lib/os-release", key);
}

static bool is_like(const char *id)
{
	return equal(os_release("ID"), id) || has_word(os_release("ID_LIKE"), id, " ");
}

const char *distribution_name(void)
{
	return os_release("PRETTY_NAME") ?: os_release("ID");
}

/* Return: why "make install" cannot work here, or NULL. */
const char *distribution_obstacle(void)
{
	if (exists(ROOT "/run/ostree-booted") || is_like("nixos") || is_like("steamos"))
		return "this system's image is read-only, and DKMS cannot add a module to it";
	return NULL;
}

/* Each metapackage for an image, such as linux-image-amd64, has a twin for the headers. */
static char *apt_command(const char *release)
{
	char *command = format("sudo apt install dkms gcc make libc6-dev linux-headers-%s",
			       release);

	for (char **list = find_paths(ROOT "/var/lib/dpkg/info", DPKG_IMAGE "*.md5sums"); *list;
	     list++) {
		char *flavour = replace(last_part(*list) + strlen(DPKG_IMAGE), ".md5sums", "");

		flavour = strsep(&flavour, ":");
		if (!isdigit(*flavour) && !strstr(flavour, "signed") && !strstr(flavour, "-dbg") &&
		    !starts_with(flavour, "extra-"))
			command = format("%s linux-headers-%s", command, flavour);
	}
	return command;
}

static const char *install_command(void)
{
	const char *release = kernel_release(), *flavour = strrchr(release, '-');

	if (is_like("debian") || is_like("ubuntu"))
		return apt_command(release);
	if (is_like("arch"))
		return format("sudo pacman -S --needed dkms base-devel %s-headers",
			      read_value(ROOT "/lib/modules", format("%s/pkgbase", release)) ?:
			      "linux");
	if (is_like("fedora"))
		return format("sudo dnf install dkms gcc make kernel-devel-matched kernel-devel-%s",
			      release);
	if (is_like("suse"))
		return format("sudo zypper install dkms gcc make kernel%s-devel",
			      flavour ?: "-default");
	return NULL;
}

/* Return: NULL on a distribution that is not known. */
const char *prerequisites_command(void)
{
	const char *command = install_command();

	if (command && signatures_required() && !find_program("mokutil"))
		return format("%s mokutil", command);
	return command;
}
