# SPDX-License-Identifier: GPL-2.0

# Out of tree, there is no Kconfig to say so.
ifneq ($(KBUILD_EXTMOD),)
CONFIG_HIDI2C := m
endif

# One clear error, in place of the many that would follow.
kernel-has = $(wildcard $(srctree)/include/linux/$(1))
lacks-cleanup := $(if $(call kernel-has,cleanup.h),,$(call kernel-has,kernel.h))
ifneq ($(lacks-cleanup)$(filter 3.% 4.% 5.% 6.0,$(VERSION).$(PATCHLEVEL)),)
$(error Linux $(KERNELRELEASE) is too old: hidi2c needs 6.5 or later, or a recent 6.1.y)
endif

obj-$(CONFIG_HIDI2C) += hidi2c.o
hidi2c-y := module.o i2c-hid-of.o i2c-hid-core.o owner.o \
	    life/descriptors.o life/ladder.o life/node.o life/steps.o life/sysfs.o \
	    hid/device.o hid/gate.o hid/modes.o hid/transport.o \
	    input/frames.o input/judge.o input/keys.o input/line.o \
	    wire/bus.o wire/protocol.o \
	    quirks/override.o quirks/rules.o quirks/table.o
hidi2c-$(CONFIG_ACPI) += i2c-hid-acpi.o crs.o dsm.o

ccflags-y := -I$(src)
# It is no macro, so the preprocessor cannot find it.
ccflags-y += $(shell grep -qs hid_safe_input_report $(srctree)/include/linux/hid.h && \
		     echo -DHAVE_HID_SAFE_INPUT_REPORT)
