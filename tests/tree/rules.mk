# SPDX-License-Identifier: GPL-2.0
# Device-tree nodes: see Documentation/device-tree.md.

.PHONY: test-tree

test-tree: python ## Test device-tree nodes on a simulated Arm board
	@PYTHONPATH=tests $(PYTHON) -m tree.prepare
	@$(PYTHON) -m pytest -n $(WORKERS) --dist loadfile tests/tree/test_*.py $(PYTEST_ARGS)
