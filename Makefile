# SPDX-License-Identifier: GPL-2.0
#
# make                  hidi2c.ko for the running kernel, or for KDIR
# make demo             boot a simulated laptop; RECORDING=file.hid or FAULT=name
# make test             every test; PYTEST_ARGS='-k word' picks some
# make kunit            the KUnit tests alone
# make lint, coverage, compare, bench, clean

KDIR ?= /lib/modules/$(shell uname -r)/build
# Debian's, which sees Debian's pytest.
PYTHON ?= /usr/bin/python3
WORKERS ?= 2
LAPTOP = PYTHONPATH=tests $(PYTHON) -m laptop
CLEAN := build

.PHONY: all clean python demo test kunit lint coverage compare bench
.PHONY: prepare-demo prepare-test

all:
	$(MAKE) -C $(KDIR) M=$(CURDIR) modules

-include tools/rules.mk
-include dist/rules.mk

# The kernel's own clean would need its headers, and would descend into every folder.
clean:
	rm -rf $(CLEAN) *.o *.ko *.mod *.mod.c .*.o .*.cmd .*.o.d Module.symvers modules.order

python:
	@tests/need-python.sh $(PYTHON)

prepare-demo: python
	@$(LAPTOP).prepare demo newest

prepare-test: python
	@$(LAPTOP).prepare test

demo: prepare-demo
ifdef FAULT
	@$(LAPTOP).compare --show "$$FAULT"
else
	@$(LAPTOP).demo $(if $(value RECORDING),-- "$$RECORDING")
endif

compare bench: prepare-demo
	@$(LAPTOP).$@

test: prepare-test
	@$(if $(TEST_DEPS),$(MAKE) --no-print-directory -s $(TEST_DEPS))
	@$(LAPTOP).prepare test newest 6.12 6.1 checked uml
	@$(PYTHON) -m pytest -n $(WORKERS) $(PYTEST_ARGS)

kunit: python
	@$(LAPTOP).prepare test uml
	@$(PYTHON) -m pytest tests/test_kunit.py $(PYTEST_ARGS)

lint: python
	@$(LAPTOP).lint

coverage: python
	@$(LAPTOP).prepare test checked uml
	@$(LAPTOP).coverage -n $(WORKERS) $(PYTEST_ARGS)
