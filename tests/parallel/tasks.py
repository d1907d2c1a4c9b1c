"""Tasks for the pool's tests, in a module that workers can import."""

import os
import time
from pathlib import Path


def square_unless_three(number: int) -> int:
    print("a task may print")
    if number == 3:
        raise ValueError("three")
    return number * number


def die_at_two(number: int) -> int:
    if number == 2:
        os._exit(9)
    return number


def sign_and_sleep(folder: Path, seconds: float) -> int:
    (folder / str(os.getpid())).touch()
    time.sleep(seconds)
    return os.getpid()


def lose_the_first_worker(marker: Path, task, item):
    """`task(item)`, except that the first process to get here dies without a word."""
    try:
        marker.touch(exist_ok=False)
    except FileExistsError:
        return task(item)
    os._exit(9)


def wait_until(condition, seconds: float = 60) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
