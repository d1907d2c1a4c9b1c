"""Telling the user what was passed over or assumed while reading.

Notices go to the `fgsp` logger, which prints to standard error unless the program says otherwise.
"""

import logging
import re

_LONGEST_QUOTE = 60


def notice(message: str) -> None:
    logging.getLogger("fgsp").warning("note: %s", re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", message))


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    text = " ".join(str(value).split())
    return f"'{text[:_LONGEST_QUOTE]}...'" if len(text) > _LONGEST_QUOTE else f"'{text}'"
