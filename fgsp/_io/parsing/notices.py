"""Telling the user what was passed over or assumed while reading.

Notices go to the `fgsp` logger, which prints to standard error unless the program says otherwise.
"""

import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

_LONGEST_QUOTE = 60
_held: ContextVar[list[str] | None] = ContextVar("held", default=None)


def notice(message: str) -> None:
    if (held := _held.get()) is not None:
        held.append(message)
    else:
        logging.getLogger("fgsp").warning("note: %s", re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", message))


@contextmanager
def held_notices() -> Iterator[list[str]]:
    """For a reading that may be given up. What is left in the list at the end is told."""
    held: list[str] = []
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)
        for message in dict.fromkeys(held):
            notice(message)


@contextmanager
def no_notices() -> Iterator[None]:
    """For a trial reading, or a second one."""
    token = _held.set([])
    try:
        yield
    finally:
        _held.reset(token)


def listed(items: Sequence[object], most: int = 8) -> str:
    """'a, b and c'; of a long list, the first few and a count."""
    shown = [str(item) for item in items]
    if len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1:,} more"]
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    text = " ".join(str(value).split())
    return f"'{text[:_LONGEST_QUOTE]}...'" if len(text) > _LONGEST_QUOTE else f"'{text}'"
