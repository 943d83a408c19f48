# SPDX-License-Identifier: GPL-2.0
"""A QEMU guest, and calls into it through tests/agent/agent.c."""

import contextlib
import ctypes
import enum
import errno
import mmap
import os
import signal
import struct
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from . import initramfs, kernels

T = TypeVar("T")

MAILBOX_SIZE = 16 << 20
ANSWERED, RESULT, CALL, DATA = 4, 8, 16, 88
RECORD = struct.Struct("<qq")
PR_SET_PDEATHSIG = 1
KERNEL_ARGS = ("console=ttyS0 loglevel=5 panic=-1 log_buf_len=4M printk.devkmsg=on nokaslr "
               "mitigations=off cryptomgr.notests no_timer_check tsc=reliable no_console_suspend "
               "nowatchdog i8042.nokbd i8042.noaux init_on_alloc=0 noreplace-smp ipv6.disable=1 "
               "initcall_blacklist=init_encrypted,crypto_kdf108_init,jent_mod_init")

Op = enum.IntEnum("Op", "SYSCALL READ WRITE GLOB SPAWN WAIT WATCH TAKE", start=0)


class Sys(enum.IntEnum):
    """System call numbers of x86-64."""
    READ = 0
    WRITE = 1
    OPEN = 2
    CLOSE = 3
    IOCTL = 16
    KILL = 62
    UNLINK = 87
    READLINK = 89
    DELETE_MODULE = 176
    CLOCK_GETTIME = 228
    FINIT_MODULE = 313


class GuestDied(Exception):
    """The guest crashed, powered off or did not answer in time."""


@dataclass(frozen=True)
class Result:
    status: int  # negative: ended by that signal
    output: str  # standard output and error


class File:
    """A file that is open in the guest. Errors are raised as OSError."""

    def __init__(self, guest: "Guest", path: str, flags: int) -> None:
        self.guest, self.path = guest, path
        self.fd = guest.syscall(Sys.OPEN, os.fsencode(path) + b"\0", flags | os.O_CLOEXEC, 0o644)[0]
        guest.files.add(self)

    def read(self, size: int = 4096) -> bytes:
        length, data = self.guest.syscall(Sys.READ, self.fd, bytes(size), size)
        return data[:length]

    def write(self, data: bytes) -> int:
        return self.guest.syscall(Sys.WRITE, self.fd, data, len(data))[0]

    def ioctl(self, request: int, argument: int | bytes = 0) -> tuple[int, bytes]:
        """Return the result, and the buffer as the call left it."""
        return self.guest.syscall(Sys.IOCTL, self.fd, request, argument)

    def watch(self) -> None:
        """Have the agent read this non-blocking file whenever it sleeps or waits for a job."""
        self.guest.call(Op.WATCH, self.fd, 1)

    def take(self) -> list[tuple[float, bytes]]:
        """The time and bytes of each read since the last take, up to all there is now."""
        data = b""
        while len(part := self.guest.fetch(Op.TAKE, self.fd)) > MAILBOX_SIZE // 2:
            data += part
        data += part
        reads, offset = [], 0
        while offset < len(data):
            nanoseconds, length = RECORD.unpack_from(data, offset)
            offset += RECORD.size + length
            reads.append((nanoseconds / 1e9, data[offset - length:offset]))
        return reads

    def close(self) -> None:
        if self in self.guest.files:
            self.guest.files.remove(self)
            self.guest.call(Op.WATCH, self.fd, 0)
            self.guest.syscall(Sys.CLOSE, self.fd)


class Job:
    """A shell command that runs in the guest whenever guest time passes."""

    def __init__(self, guest: "Guest", command: str) -> None:
        self.guest, self.command = guest, command
        self.log = f"/run/job.{guest.calls}"
        self.result: Result | None = None
        script = f"exec >{self.log} 2>&1 </dev/null\n{command}\0"
        self.pid = guest.call(Op.SPAWN, data=script.encode())
        guest.jobs.add(self)

    def output(self) -> str:
        """All that it has printed so far."""
        with contextlib.suppress(FileNotFoundError):
            return self.guest.read_bytes(self.log).decode(errors="replace")
        return ""

    def wait(self, timeout: float = 60) -> Result:
        """Raises TimeoutError, and leaves the job running, after `timeout` guest seconds."""
        if not self.result:
            status = self.guest.call(Op.WAIT, int(timeout * 1e9), self.pid, about=self.command)
            self.guest.jobs.remove(self)
            self.result = Result(os.waitstatus_to_exitcode(status), self.output())
        return self.result

    def kill(self, number: int = signal.SIGKILL) -> Result:
        """Signal the job and its children, and wait for it."""
        if not self.result:
            with contextlib.suppress(ProcessLookupError):
                self.guest.syscall(Sys.KILL, -self.pid, number)
        return self.wait()


class Guest:
    """Times are the guest's, in seconds, except `limit`: what one call may take on the host."""

    def __init__(self, kernel: str, qemu_args: Sequence[str] = (), kernel_args: str = "",
                 cpus: int = 1) -> None:
        self.kernel = kernel
        self.limit = 180.0
        self.calls = 0
        self.files: set[File] = set()
        self.jobs: set[Job] = set()
        memory = os.memfd_create("mailbox")
        os.ftruncate(memory, MAILBOX_SIZE)
        self.box = mmap.mmap(memory, MAILBOX_SIZE)
        self.serial = tempfile.TemporaryFile()
        clock = ("-accel tcg -icount shift=0,sleep=off -rtc clock=vm" if cpus == 1 else
                 f"-accel tcg,thread=multi -smp {cpus}")
        prctl = ctypes.CDLL(None).prctl
        self.qemu = subprocess.Popen(
            [*self.machine(kernel_args), *f"""-nodefaults -display none -no-reboot
             -serial stdio {clock}
             -device ivshmem-plain,memdev=box,addr=0x10""".split(), "-object",
             f"memory-backend-file,id=box,size={MAILBOX_SIZE},share=on,mem-path=/dev/fd/{memory}",
             "-kernel", kernels.get(kernel).image, *qemu_args],
            stdin=subprocess.DEVNULL, stdout=self.serial, stderr=self.serial, pass_fds=[memory],
            preexec_fn=lambda: prctl(PR_SET_PDEATHSIG, signal.SIGKILL))
        os.close(memory)

    def machine(self, kernel_args: str) -> list[str | Path]:
        """The start of QEMU's command: all that depends on the architecture."""
        return ["qemu-system-x86_64", "-M", "q35,sata=off,smbus=off,smm=off", "-m", "768",
                "-device", "pc-testdev", "-initrd", initramfs.for_qemu(self.kernel),
                "-append", f"{KERNEL_ARGS} {kernel_args}"]

    @property
    def alive(self) -> bool:
        return self.qemu.poll() is None

    def console(self) -> str:
        """The serial console since boot: kernel warnings and worse. Readable after death too."""
        fd = self.serial.fileno()
        return os.pread(fd, os.fstat(fd).st_size, 0).decode(errors="replace").replace("\r", "")

    def pause(self) -> None:
        """Stop spinning until the next call."""
        self.qemu.send_signal(signal.SIGSTOP)

    def close(self) -> None:
        self.qemu.kill()
        self.qemu.wait()

    def call(self, op: Op, *args: int, data: bytes = b"", about: str = "") -> int:
        self.calls += 1
        self.box[DATA:DATA + len(data)] = data
        self.box[CALL:DATA] = struct.pack("<9q", op, *args, *[0] * (8 - len(args)))
        ticket = struct.pack("<I", self.calls)
        # One store, which the agent cannot see half done.
        ctypes.c_uint32.from_buffer(self.box).value = self.calls
        self.qemu.send_signal(signal.SIGCONT)
        start = time.monotonic()
        while self.box[ANSWERED:RESULT] != ticket:
            waited = time.monotonic() - start
            if not self.alive or waited > self.limit:
                how = f"gave no answer in {self.limit:.0f} s" if self.alive else "ended"
                self.close()
                raise GuestDied(f"The guest {how} ({op.name} {about}):\n{self.console()[-8000:]}")
            time.sleep(min(0.00005 + waited / 10, 0.02))
        result: int = struct.unpack_from("<q", self.box, RESULT)[0]
        if result < 0:
            raise OSError(-result, os.strerror(-result), about or None)
        return result

    def fetch(self, op: Op, *args: int, path: str = "") -> bytes:
        length = self.call(op, *args, data=os.fsencode(path) + b"\0", about=path)
        return self.box[DATA:DATA + length]

    def syscall(self, number: int, *args: int | bytes) -> tuple[int, bytes]:
        """Bytes are passed by address. Return the result and the last buffer after the call."""
        values, data, pointers, last = [0] * 6, b"", 0, 0
        for index, arg in enumerate(args):
            if isinstance(arg, bytes):
                data += bytes(-len(data) % 8)
                values[index] = last = len(data)
                data += arg
                pointers |= 1 << index
            else:
                values[index] = arg
        result = self.call(Op.SYSCALL, number, *values, pointers, data=data,
                           about=f"{number!r} {args!r:.100}")
        return result, self.box[DATA + last:DATA + len(data)]

    def read_bytes(self, path: str) -> bytes:
        return self.fetch(Op.READ, path=path)

    def read(self, path: str) -> str:
        """A file's text, without its last newline."""
        return self.read_bytes(path).decode(errors="replace").removesuffix("\n")

    def write(self, path: str, value: str | bytes | int) -> None:
        """Create or overwrite a file, with one write()."""
        data = value if isinstance(value, bytes) else str(value).encode()
        if self.call(Op.WRITE, len(data), data=os.fsencode(path) + b"\0" + data,
                     about=path) != len(data):
            raise OSError(errno.EIO, "Short write", path)

    def glob(self, pattern: str) -> list[str]:
        return os.fsdecode(self.fetch(Op.GLOB, path=pattern)).splitlines()

    def exists(self, path: str) -> bool:
        return bool(self.glob(path))

    def link_name(self, path: str) -> str | None:
        """The last part of a symbolic link's target; None if there is no link."""
        with contextlib.suppress(FileNotFoundError):
            length, target = self.syscall(Sys.READLINK, path.encode() + b"\0", bytes(512), 512)
            return Path(target[:length].decode()).name
        return None

    def open(self, path: str, flags: int = os.O_RDWR | os.O_NONBLOCK) -> File:
        return File(self, path, flags)

    def spawn(self, command: str) -> Job:
        return Job(self, command)

    def run(self, command: str, timeout: float = 60) -> Result:
        return self.spawn(command).wait(timeout)

    def sh(self, command: str, timeout: float = 60) -> str:
        """The output of a command that must succeed."""
        result = self.run(command, timeout)
        if result.status:
            raise RuntimeError(f"{command!r} ended with {result.status}: {result.output}")
        return result.output

    def now(self) -> float:
        """CLOCK_MONOTONIC, the clock of input events and of the model's log."""
        seconds, nanoseconds = struct.unpack(
            "<qq", self.syscall(Sys.CLOCK_GETTIME, time.CLOCK_MONOTONIC, bytes(16))[1])
        return float(seconds + nanoseconds / 1e9)

    def sleep(self, seconds: float) -> None:
        self.call(Op.WAIT, int(seconds * 1e9), about=f"{seconds} s")

    def wait_for(self, condition: Callable[[], T | None], timeout: float = 5, what: str = "") -> T:
        """Return the condition's first true value, or raise TimeoutError."""
        start = self.now()
        while not (value := condition()):
            waited = self.now() - start
            if waited >= timeout:
                raise TimeoutError(f"Waited {timeout} s for {what or condition}")
            self.sleep(min(0.005 + waited / 4, timeout - waited))
        return value
