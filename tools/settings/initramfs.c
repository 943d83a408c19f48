// SPDX-License-Identifier: GPL-2.0
/*
 * Probe often runs in the initramfs, which has its own copy of the settings.
 */

#include "settings.h"

/* For every kernel: any of them may boot next. */
static const char * const generators[][4] = {
	{ "update-initramfs", "-uk", "all" },
	{ "dracut", "-f", "--regenerate-all" },
	{ "mkinitcpio", "-P" },
};

void refresh_initramfs(void)
{
	for (size_t i = 0; i < COUNT(generators); i++) {
		char *command = NULL;

		if (!find_program(generators[i][0]))
			continue;
		for (const char * const *word = generators[i]; *word; word++)
			command = join(command, " ", *word);
		say("Refreshing the initramfs: %s", command);
		if (!run_program(generators[i]))
			fail(EXIT_SYSTEM, "\"sudo %s\" failed: %s", command,
			     "the change is saved, but is not in the initramfs until that works");
		return;
	}
	say("The initramfs was NOT refreshed: found no update-initramfs, dracut or mkinitcpio.");
	say("If this system boots with one, rebuild it, or the change may be missed at boot.");
}
