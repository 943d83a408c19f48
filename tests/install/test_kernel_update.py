# SPDX-License-Identifier: GPL-2.0
"""A new kernel neither leaves hidi2c behind nor is stopped by it. test_boot.py boots the first."""

from .expect import STOCK, UPDATE, VERSION, has_module
from .root import NEW

STATUS = "hidi2cctl status | tr -s ' \n' ' '"


def test_a_kernel_that_hidi2c_does_not_compile_for_installs_and_boots_with_stock(packaged):
    machine = packaged.fork()
    machine.run(f"""cd /usr/src/hidi2c-{VERSION}
        echo '#error this kernel is too new' >broken.h
        echo 'ccflags-y += -include $(src)/broken.h' >>Kbuild""")
    assert "will use its own driver" in machine.run(UPDATE)
    assert machine.run("dpkg --audit") == ""
    log = f"/var/lib/dkms/hidi2c/{VERSION}/build/make.log"
    assert "this kernel is too new" in machine.read(log)
    boot = machine.boot(NEW, script=STATUS)
    assert boot.early == STOCK
    assert "build failed" in boot.output and log in boot.output
    machine.run("dpkg-reconfigure hidi2c-dkms")


def test_headers_that_come_after_their_kernel_bring_hidi2c_into_its_initramfs(installed):
    machine = installed.fork()
    machine.run("""apt-get remove -y linux-headers-amd64
        apt-get install -y --no-download linux-image-amd64""")
    boot = machine.boot(NEW, script=STATUS)
    assert boot.early == STOCK
    assert "headers are missing" in boot.output
    machine.run("apt-get install -y --no-download linux-headers-amd64")
    assert has_module(machine.initramfs(NEW))
