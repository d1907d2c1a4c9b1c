"""File names that any system takes, and that stay apart where letter case or accents are not told apart."""

import re
from collections import Counter
from collections.abc import Sequence
from hashlib import sha256

from fgsp._model.names import unaccented

_MOST_CHARACTERS = 50  # of a name, at up to four bytes each


def stems(readers: Sequence[tuple[str, str]]) -> list[str]:
    """One for each (kind, name), as in `fpso-Heidrun-B`. Those that would clash get a code too."""
    plain = [f"{kind}-{_safe(name)}" for kind, name in readers]
    times = Counter(map(unaccented, plain))
    return [
        stem if times[unaccented(stem)] == 1 and not stem.endswith("-") else f"{stem}_{_code(name)}"
        for stem, (_, name) in zip(plain, readers, strict=True)
    ]


def _safe(name: str) -> str:
    return re.sub(r"[\W_]+", "-", name)[:_MOST_CHARACTERS].strip("-")


def _code(name: str) -> str:
    return sha256(name.encode(errors="replace")).hexdigest()[:8]
