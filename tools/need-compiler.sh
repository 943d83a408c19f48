#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# For "make doctor": if the compiler given as arguments cannot build hidi2cctl, says what to type.

echo '#include <linux/input.h>' | "$@" -E -x c - >/dev/null 2>&1 && exit

echo "hidi2cctl is built from source, and needs a C compiler with the C library's headers." >&2
for offer in 'apt install gcc libc6-dev' 'dnf install gcc' 'pacman -S --needed gcc' \
	'zypper install gcc'; do
	if command -v "${offer%% *}" >/dev/null; then
		echo "Next: sudo $offer && make doctor" >&2
		break
	fi
done
exit 1
