# SPDX-License-Identifier: GPL-2.0
# hidi2cctl

PREFIX ?= /usr/local
CFLAGS ?= -O2 -g
TOOL ?= build/hidi2cctl
TOOL_SOURCES := $(sort $(wildcard tools/*.c tools/*/*.c))
TOOL_FLAGS = -std=gnu11 -Wall -Wextra -Wno-missing-field-initializers -D_GNU_SOURCE
TOOL_PROGRAM = $(DESTDIR)$(PREFIX)/bin/hidi2cctl
# The first release was in sbin, and scripts name it there. SBIN_LINK=no leaves sbin alone.
SBIN_LINK ?= yes
TOOL_LINK = $(if $(filter yes,$(SBIN_LINK)),$(DESTDIR)$(PREFIX)/sbin/hidi2cctl)
BASH_COMPLETION ?= $(PREFIX)/share/bash-completion/completions/hidi2cctl
# Debian's zsh looks in /usr/share/zsh/vendor-completions, and not in site-functions beside it.
ZSH_COMPLETION ?= $(PREFIX)/share/zsh/site-functions/_hidi2cctl
FISH_COMPLETION ?= $(PREFIX)/share/fish/vendor_completions.d/hidi2cctl.fish
TOOL_MANUAL = $(DESTDIR)$(PREFIX)/share/man/man8/hidi2cctl.8
TEST_DEPS += hidi2cctl

.PHONY: doctor hidi2cctl install-tool uninstall-tool lint-tool

hidi2cctl: $(TOOL) ## Build the tool, as build/hidi2cctl

# A fault (1) or no device (3) is an answer, which must not end in an error from make.
doctor: ## Say what is wrong with the touchpad, and whether hidi2c helps; installs nothing
	@tools/need-compiler.sh $(CC)
	@$(MAKE) --no-print-directory -s hidi2cctl
	@$(TOOL) doctor || case $$? in 1 | 3) ;; *) exit 1 ;; esac

$(TOOL): $(TOOL_SOURCES) $(wildcard tools/*.h tools/*/*.h) quirks/names.h version.h
	@mkdir -p $(@D)
	$(CC) $(TOOL_FLAGS) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o $@ $(TOOL_SOURCES)

install-tool: $(TOOL)
	install -D -m 755 $(TOOL) '$(TOOL_PROGRAM)'
	install -D -m 644 tools/hidi2cctl.8 '$(TOOL_MANUAL)'
	install -D -m 644 tools/completion/bash '$(DESTDIR)$(BASH_COMPLETION)'
	install -D -m 644 tools/completion/zsh '$(DESTDIR)$(ZSH_COMPLETION)'
	install -D -m 644 tools/completion/fish '$(DESTDIR)$(FISH_COMPLETION)'
ifeq ($(SBIN_LINK),yes)
	mkdir -p -m 755 '$(DESTDIR)$(PREFIX)/sbin'
	[ '$(TOOL_LINK)' -ef '$(TOOL_PROGRAM)' ] || ln -sf ../bin/hidi2cctl '$(TOOL_LINK)'
endif

uninstall-tool:
	rm -f '$(TOOL_PROGRAM)' '$(TOOL_MANUAL)' $(if $(TOOL_LINK),'$(TOOL_LINK)') \
		'$(DESTDIR)$(BASH_COMPLETION)' '$(DESTDIR)$(ZSH_COMPLETION)' \
		'$(DESTDIR)$(FISH_COMPLETION)'

# For "make lint". sparse cannot read the variable-length array in regex.h.
lint-tool:
	$(CC) $(TOOL_FLAGS) -O2 -Werror -o /dev/null $(TOOL_SOURCES)
	sparse $(TOOL_FLAGS) -Wsparse-error -D__STDC_NO_VLA__ $(TOOL_SOURCES)
