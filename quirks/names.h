/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The quirks by name, in the order of their bits. Plain C: hidi2cctl includes it too.
 */
#ifndef HIDI2C_QUIRK_NAMES_H
#define HIDI2C_QUIRK_NAMES_H

static const char * const hidi2c_quirk_names[] = {
	"poll", "reset-on-resume", "slow-start", "overlap", "single-try", "silent-reset",
	"clamp-length", "single-power-on", "avoid-reset", "late-resume", "stay-awake",
	"rest-after-sleep", "late-power-on", "slow-boot", "prime-output", "invert-axes",
};

#endif
