# SPDX-License-Identifier: GPL-2.0

# Out of tree, there is no Kconfig to say so.
ifneq ($(KBUILD_EXTMOD),)
CONFIG_HIDI2C := m
endif

obj-$(CONFIG_HIDI2C) += hidi2c.o
hidi2c-y := i2c-hid-acpi.o crs.o dsm.o i2c-hid-core.o \
	    life/ladder.o life/node.o life/steps.o life/sysfs.o \
	    hid/device.o hid/gate.o hid/transport.o \
	    input/line.o input/report.o \
	    wire/bus.o wire/protocol.o \
	    quirks/override.o quirks/quirks.o

ccflags-y := -I$(src)
