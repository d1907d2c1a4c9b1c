"""Names as people retype them."""

import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache


def composed(name: str) -> str:
    """An accented letter is one character on Windows and may be two on a Mac."""
    return unicodedata.normalize("NFC", name)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


@lru_cache(maxsize=2**14)
def unaccented(name: str) -> str:
    """In lower case too."""
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", _folded(name)))


def matching(name: str, known: Collection[str]) -> str:
    """The one known name that this is in another letter case or, failing that, with other accents.

    If none or several are, the name itself.
    """
    if name in known:
        return name
    bare = unaccented(name)
    alike = {other for other in known if unaccented(other) == bare}
    fitting = {other for other in alike if _folded(other) == _folded(name)} or alike
    return fitting.pop() if len(fitting) == 1 else name
