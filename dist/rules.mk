# SPDX-License-Identifier: GPL-2.0
# Installing and packaging: see Documentation/install.md.

.PHONY: install uninstall deb pkg rpm test-install

# With DESTDIR, these only copy or delete files, for a package to pick up.
# The tool is built elsewhere, so that sudo leaves none of root's files in the checkout.
install: ## Install the driver through DKMS, and hidi2cctl; needs sudo
	@set -e; folder=$$(mktemp -d); trap 'rm -rf "$$folder"' EXIT; \
	$(MAKE) -s TOOL="$$folder/hidi2cctl" hidi2cctl; \
	DESTDIR='$(DESTDIR)' dist/setup install; \
	$(MAKE) -s TOOL="$$folder/hidi2cctl" install-tool

uninstall: ## Remove both, and archive saved quirks and overrides; needs sudo
	@DESTDIR='$(DESTDIR)' dist/setup uninstall
	@$(MAKE) -s uninstall-tool
	@! cd '$(DESTDIR)$(PREFIX)/share' 2>/dev/null || { rmdir man/man8; rmdir -p zsh/site-functions \
		bash-completion/completions fish/vendor_completions.d; } 2>/dev/null || true

deb: ## Build Debian packages, in build/deb
	@dist/package deb

pkg: ## Build a pacman package, in build/pkg
	@dist/package pkg

rpm: ## Build an RPM, in build/rpm
	@dist/package rpm

test-install: python ## Install each way in a Debian 13 root, and boot it; needs sudo
	@PYTHONPATH=tests $(PYTHON) -m install.prepare
	@$(PYTHON) -m pytest -v -n $(WORKERS) tests/install/test_*.py $(PYTEST_ARGS)
