"""Names as people retype them."""

import unicodedata
from collections.abc import Collection


def composed(name: str) -> str:
    """An accented letter is one character on Windows and may be two on a Mac."""
    return unicodedata.normalize("NFC", name)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def matching(name: str, known: Collection[str]) -> str:
    """The known name that this one is in another letter case. If none or several are, the name itself."""
    if name in known:
        return name
    folded = _folded(name)
    fitting = {other for other in known if _folded(other) == folded}
    return fitting.pop() if len(fitting) == 1 else name
