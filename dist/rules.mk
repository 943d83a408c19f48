# SPDX-License-Identifier: GPL-2.0
# Installing and packaging: see Documentation/install.md.

.PHONY: install uninstall deb test-install

# With DESTDIR, these only copy or delete files, for a package to pick up.
# The tool is built elsewhere, so that sudo leaves none of root's files in the checkout.
install: ## Install the driver through DKMS, and hidi2cctl; needs sudo
	@set -e; folder=$$(mktemp -d); trap 'rm -rf "$$folder"' EXIT; \
	$(MAKE) -s TOOL="$$folder/hidi2cctl" hidi2cctl; \
	DESTDIR='$(DESTDIR)' dist/setup install; \
	$(MAKE) -s TOOL="$$folder/hidi2cctl" install-tool

uninstall: ## Remove both; needs sudo
	@DESTDIR='$(DESTDIR)' dist/setup uninstall
	@$(MAKE) -s uninstall-tool
	@rmdir '$(dir $(TOOL_MANUAL))' 2>/dev/null || true

# From a copy, because dpkg-buildpackage cleans its tree and writes beside it.
deb: ## Build Debian packages, in build/deb
	rm -rf build/deb
	mkdir -p build/deb/hidi2c
	tar -c --exclude=./build --exclude=./.git . | tar -x -C build/deb/hidi2c
	cd build/deb/hidi2c && MAKEFLAGS= dpkg-buildpackage --build=binary --no-sign
	rm -rf build/deb/hidi2c
	@ls build/deb/*.deb

test-install: python ## Test installing; needs sudo
	@PYTHONPATH=tests $(PYTHON) -m install.prepare
	@$(PYTHON) -m pytest -v -n $(WORKERS) --dist loadfile tests/install/test_*.py $(PYTEST_ARGS)
