# SPDX-License-Identifier: GPL-2.0
"""sudo make test-install: hidi2c installed on a real Debian 13 root, which QEMU then boots."""
