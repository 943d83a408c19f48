#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The first process of the guest that only loads the module.
/bin/busybox --install -s /bin
mount -t sysfs sys /sys
insmod hid.ko
insmod hidi2c.ko && [ -d /sys/bus/i2c/drivers/hidi2c ] && rmmod hidi2c && echo "loaded and unloaded"
poweroff -f
