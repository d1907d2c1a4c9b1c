"""Standard streams that never raise, whatever the pipe, disk, terminal or code page behind them."""

import codecs
import errno
import io
import os
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

_LOOKALIKES = {
    "→": ">",
    "–": "-",
    "—": "-",
    "−": "-",
    "×": "x",
    "±": "+/-",
    "’": "'",
    "°": " deg",
    "€": "EUR",
}
_LOOKALIKES |= {"ø": "o", "Ø": "O", "æ": "ae", "Æ": "AE", "ß": "ss", "·": ".", "≤": "<=", "≥": ">="}
# A reader that has left, as `head` does, wants no more. Windows calls that an invalid argument.
_READER_LEFT = (errno.EPIPE, errno.EINVAL)


def _transliterate(error: UnicodeError) -> tuple[str, int]:
    """m³ becomes m3 and Búzios Buzios. What has no such form is escaped, so that names stay apart."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    parts = _LOOKALIKES.get(character) or unicodedata.normalize("NFKD", character)
    bare = "".join(part for part in parts if not unicodedata.combining(part))
    return bare if bare.isascii() else character.encode("ascii", "backslashreplace").decode(), error.start + 1


codecs.register_error("fgsp-transliterate", _transliterate)


class Guarded:
    """A text stream that notes a failure to write instead of raising it, and keeps what it was given."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream or io.StringIO()
        self.written: list[str] = []
        self.failure: OSError | None = None
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="fgsp-transliterate")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._guard():
            self._stream.write(text)
        self.written.append(text)
        return len(text)

    def flush(self) -> None:
        with self._guard():
            self._stream.flush()

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if error.errno not in _READER_LEFT:
                self.failure = error
            # Python flushes again as it exits, and would turn the exit status into 120.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def guarded_streams() -> Iterator[Guarded]:
    """Guard standard output and error, and yield the first."""
    before = sys.stdout, sys.stderr
    sys.stdout, sys.stderr = output, errors = Guarded(sys.stdout), Guarded(sys.stderr)
    try:
        yield output
    finally:
        output.flush()
        errors.flush()
        sys.stdout, sys.stderr = before
