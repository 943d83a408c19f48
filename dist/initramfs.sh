# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Part of dist/setup, dist/build-module and the packages' scripts.

# usage: refresh_initramfs KERNEL|all
refresh_initramfs() {
	if command -v update-initramfs >/dev/null; then
		update-initramfs -u -k "$1"
	elif command -v dracut >/dev/null && [ "$1" != all ]; then
		dracut --force --kver "$1"
	elif command -v dracut >/dev/null; then
		dracut --force --regenerate-all
	elif command -v mkinitcpio >/dev/null; then
		mkinitcpio -P
	else
		echo "hidi2c: if this system boots with an initramfs, rebuild it now."
	fi
}
