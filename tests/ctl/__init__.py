# SPDX-License-Identifier: GPL-2.0
"""hidi2cctl on the host, under ASan and UBSan, in a folder that stands for the system."""
