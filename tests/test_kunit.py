# SPDX-License-Identifier: GPL-2.0
"""Each KUnit case of tests/kunit, from one boot of User-Mode Linux with KASAN and lockdep."""

import os
import uuid

import pytest

from laptop import kunit
from laptop.host import BUILD, SetupError, stale
from laptop.machine import KERNEL_TROUBLE


def console_of_this_run():
    """Every xdist worker collects this file; the first to come boots."""
    log = BUILD / "uml/kunit.log"
    with stale(log, os.environ.get("PYTEST_XDIST_TESTRUNUID") or uuid.uuid4().hex) as needed:
        if needed:
            try:
                log.write_text(kunit.boot())
            except SetupError as error:
                log.write_text(str(error))
        return log.read_text()


CONSOLE = console_of_this_run()
CASES = kunit.parse(CONSOLE)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_case(case):
    if not case.ok or KERNEL_TROUBLE.search(case.log):
        pytest.fail(case.log, pytrace=False)
    if case.skipped is not None:
        pytest.skip(case.skipped)


def test_the_suites_run_to_their_end_without_a_kernel_warning():
    if trouble := KERNEL_TROUBLE.search(CONSOLE):
        pytest.fail(CONSOLE[max(trouble.start() - 500, 0):][:8000], pytrace=False)
    if not CASES or kunit.DONE not in CONSOLE:
        pytest.fail(CONSOLE[-8000:], pytrace=False)
