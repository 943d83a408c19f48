# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Part of dist/setup and of the Debian maintainer scripts.

# Of every kernel: the one that runs is not always the newest.
refresh_initramfs() {
	if command -v update-initramfs >/dev/null; then
		update-initramfs -u -k all
	elif command -v dracut >/dev/null; then
		dracut --force --regenerate-all
	elif command -v mkinitcpio >/dev/null; then
		mkinitcpio -P
	else
		echo "hidi2c: if this system boots with an initramfs, rebuild it now."
	fi
}
