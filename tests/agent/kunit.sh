#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The first process of the UML guest. Loading the module runs its tests.
export PATH=/bin
/bin/busybox --install -s /bin
mount -t devtmpfs dev /dev
mount -t proc proc /proc
mount -t sysfs sys /sys
mount -t debugfs debug /sys/kernel/debug
insmod /hidi2c-kunit.ko && rmmod hidi2c_kunit && echo "kunit.sh: done" >/dev/kmsg

if grep -qw gcov_dump /proc/cmdline; then
	find /sys/kernel/debug/gcov -type f -name '*.gcda' | while read -r file; do
		base64 "$file" | while read -r line; do
			echo "gcov $line $file" >/dev/kmsg
		done
	done
fi
poweroff -f
