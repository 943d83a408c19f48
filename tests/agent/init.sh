#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The first process of the QEMU guest.
set -e
export PATH=/sbin:/usr/bin:/bin
/bin/busybox --install -s /bin
mount -t devtmpfs dev /dev
mount -t proc proc /proc
mount -t sysfs sys /sys
mount -t debugfs debug /sys/kernel/debug
mount -t tracefs trace /sys/kernel/tracing
# The slot is the one that laptop/guest.py gives the shared memory.
memory=/sys/bus/pci/devices/0000:00:10.0/resource2
# There, the plain mapping allows no unaligned access.
[ "$(uname -m)" != aarch64 ] || memory=${memory}_wc
exec agent "$memory"
