# SPDX-License-Identifier: GPL-2.0
# hidi2cctl. The test guests have the host's C library, and run this same build.

PREFIX ?= /usr/local
CFLAGS ?= -O2 -g
TOOL ?= build/hidi2cctl
TOOL_SOURCES := $(sort $(wildcard tools/*.c))
TOOL_FLAGS = -std=gnu11 -Wall -Wextra -D_GNU_SOURCE -I$(TOOL).include
TOOL_PROGRAM = $(DESTDIR)$(PREFIX)/sbin/hidi2cctl
TOOL_MANUAL = $(DESTDIR)$(PREFIX)/share/man/man8/hidi2cctl.8
TEST_DEPS += hidi2cctl

.PHONY: hidi2cctl install-tool uninstall-tool lint-tool

hidi2cctl: $(TOOL)

$(TOOL).include/quirk-names.h: quirks.c
	@mkdir -p $(@D)
	sed -n '/ names\[\] = {$$/,/^};$$/p' $< >$@

$(TOOL): $(TOOL_SOURCES) tools/hidi2cctl.h $(TOOL).include/quirk-names.h
	$(CC) $(TOOL_FLAGS) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o $@ $(TOOL_SOURCES)

install-tool: $(TOOL)
	install -D -m 755 $(TOOL) '$(TOOL_PROGRAM)'
	install -D -m 644 tools/hidi2cctl.8 '$(TOOL_MANUAL)'

uninstall-tool:
	rm -f '$(TOOL_PROGRAM)' '$(TOOL_MANUAL)'

# For "make lint". sparse cannot read the variable-length array in regex.h.
lint-tool: $(TOOL).include/quirk-names.h
	$(CC) $(TOOL_FLAGS) -O2 -Werror -o /dev/null $(TOOL_SOURCES)
	sparse $(TOOL_FLAGS) -Wsparse-error -D__STDC_NO_VLA__ $(TOOL_SOURCES)
