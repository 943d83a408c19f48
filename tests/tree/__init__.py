# SPDX-License-Identifier: GPL-2.0
"""A simulated arm64 board that a device tree describes: make test-tree.

    PAD = Socket(Part())
    TREE = Tree(sockets=(PAD,))                 # a test file is one boot, with this tree

    def test_the_pad_works(board, driver):      # runs with "hidi2c" and with "stock"
        assert works(board.run_with(driver, PAD))

The board is a Laptop (tests/laptop/__init__.py) with one model, two supplies and a reset line.
Debian's kernels take no overlays, so the tree has an I2C host for each socket, and a test fits one.
The model's log shows each edge: "first high", "second low", "reset high".
"""
