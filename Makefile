# SPDX-License-Identifier: GPL-2.0
# "make help" lists the targets: each that has a comment after two hashes.

KDIR ?= /lib/modules/$(shell uname -r)/build
# Debian's, which sees Debian's pytest.
PYTHON ?= /usr/bin/python3
WORKERS ?= 2
LAPTOP = PYTHONPATH=tests $(PYTHON) -m laptop
CLEAN := build
# A kernel that clang built takes modules from clang.
TOOLCHAIN = $(if $(LLVM),,$(shell grep -qs '^CONFIG_CC_IS_CLANG=y' '$(KDIR)/.config' && echo LLVM=1))

.PHONY: all help clean python demo shell test kunit twin lint warnings coverage compare bench
.PHONY: prepare-demo prepare-test

all: ## Build hidi2c.ko for the running kernel, or for KDIR=folder
	$(if $(word 2,$(CURDIR)),$(error The kernel cannot build in a folder with a space in its \
		path. Move this one, or use "sudo make install", which builds elsewhere))
	$(if $(wildcard $(KDIR)/Makefile),,$(error There are no kernel headers in $(KDIR). \
		Documentation/install.md names their package))
	$(MAKE) -C $(KDIR) M=$(CURDIR) $(TOOLCHAIN) modules

-include tools/rules.mk
-include dist/rules.mk
-include tests/tree/rules.mk

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z][a-z0-9 -]*:.*## / { printf "make %-14s %s\n", $$1, $$2 }' \
		$(MAKEFILE_LIST)

# The kernel's own clean would need its headers, and would descend into build/.
clean: ## Delete what was built here; the guest kernels stay in the cache
	rm -rf $(CLEAN)
	find . \( -name .git -o -path './build*' \) -prune -o -type f \( -name '*.o' -o -name '*.ko' \
		-o -name '*.mod' -o -name '*.mod.c' -o -name '.*.cmd' -o -name '.*.o.d' \
		-o -name Module.symvers -o -name modules.order \) -exec rm -f {} +

python:
	@tests/need-python.sh $(PYTHON) $(MAKECMDGOALS)

prepare-demo: python
	@$(LAPTOP).prepare demo newest

prepare-test: python
	@$(LAPTOP).prepare test

demo: prepare-demo ## Boot a simulated laptop; also with RECORDING=file.hid or FAULT=name
ifdef FAULT
	@$(LAPTOP).compare --show "$$FAULT"
else
	@$(LAPTOP).demo $(if $(value RECORDING),-- "$$RECORDING")
endif

shell: prepare-demo ## Get a shell in the simulated laptop, with hidi2cctl and faults
	@$(LAPTOP).shell

compare: prepare-demo ## Run each fault under the kernel's own driver and under hidi2c
	@$(LAPTOP).compare

twin: prepare-demo ## Hold hidi2c to the kernel's own driver on random devices; SEED=n or SEEDS=n
	@$(LAPTOP).twin

bench: prepare-demo ## Time both drivers
	@$(LAPTOP).bench

test: prepare-test ## Run KUnit and the QEMU tests; PYTEST_ARGS='-k word' picks some
	@$(if $(TEST_DEPS),$(MAKE) --no-print-directory -s $(TEST_DEPS))
	@$(LAPTOP).prepare test newest 6.12 6.1 checked uml
	@$(PYTHON) -m pytest -n $(WORKERS) $(PYTEST_ARGS)

kunit: python ## Run the KUnit tests alone
	@$(LAPTOP).prepare test uml
	@$(PYTHON) -m pytest tests/test_kunit.py $(PYTEST_ARGS)

lint: python ## Run checkpatch, sparse, flake8, mypy and shellcheck
	@$(LAPTOP).lint

warnings: python ## Build with W=1 for four kernels and with clang; a warning fails
	@$(LAPTOP).compilers

coverage: python ## Count the driver's lines that the tests run
	@$(LAPTOP).prepare test checked uml
	@$(LAPTOP).coverage -n $(WORKERS) $(PYTEST_ARGS)
