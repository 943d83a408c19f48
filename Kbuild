# SPDX-License-Identifier: GPL-2.0

# Out of tree, there is no Kconfig to say so.
ifneq ($(KBUILD_EXTMOD),)
CONFIG_HIDI2C := m
endif

obj-$(CONFIG_HIDI2C) += hidi2c.o
hidi2c-y := i2c-hid-acpi.o crs.o dsm.o sysfs.o i2c-hid-core.o recovery.o enumerate.o \
	    hid-device.o transport.o gate.o input.o report.o override.o quirks.o node.o bus.o \
	    protocol.o

# define_trace.h includes trace.h again, by this path.
CFLAGS_i2c-hid-core.o := -I$(src)
