# SPDX-License-Identifier: GPL-2.0
"""The fixtures that tests/laptop/__init__.py describes, and the last line of a run."""

import pytest

from laptop import SHARED, GuestDied, Laptop, Options, coverage

DEFAULT_KERNELS = ("newest",)


def pytest_addoption(parser):
    parser.addoption("--gcov", action="store_true",
                     help="run only the checked kernel's tests, and keep their coverage data")


def pytest_collection_modifyitems(config, items):
    if config.getoption("gcov"):
        items[:] = [item for item in items if hasattr(item, "callspec")
                    and item.callspec.params.get("kernel") == "checked"]


def pytest_generate_tests(metafunc):
    if "kernel" in metafunc.fixturenames:
        mark = metafunc.definition.get_closest_marker("kernels")
        metafunc.parametrize("kernel", mark.args if mark else DEFAULT_KERNELS)


@pytest.fixture(scope="session")
def idle_laptops():
    """By kernel: a paused laptop that the next test may have."""
    idle = {}
    yield idle
    for machine in idle.values():
        machine.close()


@pytest.fixture
def boot(request, kernel, idle_laptops):
    request.node.laptops = used = []
    request.node.passed = False

    def get(**fields):
        options = Options(**fields)
        machine = idle_laptops.pop(kernel, None) if options == Options() else None
        used.append(machine or Laptop(kernel, options))
        return used[-1]

    yield get
    for machine in used:
        if request.node.passed and machine.alive and machine.reusable and (
                kernel not in idle_laptops):
            machine.pause()
            idle_laptops[kernel] = machine
        else:
            machine.close()


@pytest.fixture
def laptop(request, boot):
    mark = request.node.get_closest_marker("options")
    return boot(**(mark.kwargs if mark else {}))


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("the folder ../shared, with the device recordings, is absent")
    return SHARED


def attach_logs(item, machine):
    try:
        machine.limit = 20
        logs = {"kernel log": [f"{m.time:.6f} {m.text}" for m in machine.kernel_messages()],
                "model 0": [f"{e.time:.6f} {e.text[:120]}" for e in machine.model(0).log()]}
    except (GuestDied, OSError):
        logs = {"console": machine.console().splitlines()}
    for name, lines in logs.items():
        item.add_report_section("call", name, "\n".join(lines[-60:]))


@pytest.hookimpl(hookwrapper=True)
def pytest_pyfunc_call(pyfuncitem):
    """Reset here and not in the fixture, so that a kernel warning fails the test itself."""
    test = pyfuncitem.obj

    def checked(**arguments):
        try:
            test(**arguments)
        except Exception:
            for machine in getattr(pyfuncitem, "laptops", []):
                attach_logs(pyfuncitem, machine)
            raise
        for machine in getattr(pyfuncitem, "laptops", []):
            machine.reset()
            if pyfuncitem.config.getoption("gcov") and machine.alive:
                coverage.save(machine)
        pyfuncitem.passed = True

    pyfuncitem.obj = checked
    yield
    pyfuncitem.obj = test


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter and not hasattr(config, "workerinput") and not config.option.collectonly:
        count = {name: len(reporter.stats.get(name, []))
                 for name in ("passed", "failed", "error", "skipped")}
        if count["skipped"]:
            print(f"{count['skipped']} skipped, for the reasons given above")
        print(f"{count['passed']} passed, {count['failed'] + count['error']} failed")
