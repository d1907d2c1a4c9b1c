import os
import signal
import time

import pytest

import fgsp
from fgsp._solvers.common.signals import abandonable, interruptible, stopped_like_ctrl_c

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


@pytest.fixture
def handling():
    """Sets a signal's handler for one test."""
    before = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)}
    yield signal.signal
    for number, handler in before.items():
        signal.signal(number, handler)


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_request_between_two_phases_reaches_the_second(name, handling):
    handling(number := getattr(signal, name), signal.SIG_DFL)
    with stopped_like_ctrl_c(), interruptible():
        signal.raise_signal(number)
        with interruptible() as inner:
            assert inner.is_set()
    assert signal.getsignal(number) == signal.SIG_DFL
    with interruptible() as later:
        assert not later.is_set()


def test_the_library_leaves_sigterm_and_sighup_to_the_program(handling, tiny):
    numbers, seen = (signal.SIGTERM, signal.SIGHUP), set()
    for number in numbers:
        handling(number, signal.SIG_DFL)
    with stopped_like_ctrl_c():  # a command that has ended leaves nothing behind
        pass
    with interruptible():
        fgsp.solve(
            tiny,
            workers=1,
            work_limit=0.01,
            on_progress=lambda _: seen.update(map(signal.getsignal, numbers)),
        )
    assert seen == {signal.SIG_DFL}


def test_nohup_and_a_programs_own_handler_are_left_alone(handling):
    heard = []
    handling(signal.SIGHUP, signal.SIG_IGN)
    handling(signal.SIGTERM, lambda *_: heard.append(True))
    with stopped_like_ctrl_c(), interruptible() as interrupt:
        signal.raise_signal(signal.SIGHUP)
        signal.raise_signal(signal.SIGTERM)
    assert (interrupt.is_set(), heard) == (False, [True])


def test_work_that_cannot_poll_may_finish_in_its_grace_but_not_after():
    with interruptible():
        signal.raise_signal(signal.SIGINT)
        with abandonable(grace_s=60):
            signal.raise_signal(signal.SIGINT)
        with pytest.raises(KeyboardInterrupt), abandonable(grace_s=0.01):
            for _ in range(3000):
                time.sleep(0.01)
        signal.raise_signal(signal.SIGINT)  # outside the block, it is an event again
