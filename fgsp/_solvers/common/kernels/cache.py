"""Where compiled code is kept, whether it is whole, and which process is making it."""

import getpass
import json
import os
import re
import shutil
import stat
import sys
import tempfile
import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

_HEARTBEAT_S = 1
_CLAIM_EXPIRES_S = 10
_DAY_S = 86_400
_KEPT_DAYS = 30  # since a folder was last used
_MOST_KEPT = 12  # folders of compiled code, besides those used in the last day
_KEY = re.compile(r"[0-9a-f]{16}")
_OUR_FILES = re.compile(
    r"__pycache__|checksums\.json|claimed|failed\.txt|abandoned|.*-[0-9a-f]{16}\.py|.*\.tmp"
)


def cache_root() -> Path:
    """The first that can be written: FGSP_CACHE_DIR, the user's cache folder, a temporary folder."""
    for candidate in (_chosen_root, lambda: user_cache_path("fgsp"), _temporary_root, _private_root):
        # With no home folder, looking it up either raises or leaves the ~ as it is.
        with suppress(OSError, RuntimeError, KeyError, ValueError):
            if (root := candidate()).is_absolute():
                root.mkdir(parents=True, exist_ok=True)
                # Not tempfile, which on Windows tries name after name in a folder that it may not write.
                probe = root / f"writable-{os.getpid()}-{threading.get_ident()}"
                try:
                    probe.write_bytes(b"?")
                finally:
                    probe.unlink(missing_ok=True)
                return root
    return Path(os.path.abspath(".fgsp-cache"))


def _chosen_root() -> Path:
    chosen = os.environ.get("FGSP_CACHE_DIR")
    return Path(chosen).expanduser().absolute() if chosen else user_cache_path("fgsp")


def _temporary_root() -> Path:
    """Later solves find it again. Code is loaded from it, so nobody else may own it or write to it."""
    if sys.platform == "win32":
        return Path(tempfile.gettempdir(), f"fgsp-{getpass.getuser()}")
    root = Path(tempfile.gettempdir(), f"fgsp-{os.getuid()}")
    root.mkdir(mode=0o700, exist_ok=True)
    status = root.lstat()
    if status.st_uid != os.getuid() or not stat.S_ISDIR(status.st_mode) or status.st_mode & 0o022:
        raise PermissionError(root)
    return root


@cache
def _private_root() -> Path:
    return Path(tempfile.mkdtemp(prefix="fgsp-"))


def prune(root: Path) -> None:
    """Delete the compiled code that has fallen out of use: each upgrade leaves some behind."""
    with suppress(OSError):  # another process may be pruning too
        idle_days = {
            folder: (time.time() - folder.stat().st_mtime) / _DAY_S
            for folder in root.iterdir()
            if _holds_only_our_code(folder)
        }
        for newer, folder in enumerate(sorted(idle_days, key=idle_days.__getitem__)):
            if idle_days[folder] > (_KEPT_DAYS if newer < _MOST_KEPT else 1):
                shutil.rmtree(folder, ignore_errors=True)


def _holds_only_our_code(folder: Path) -> bool:
    """FGSP_CACHE_DIR may name a folder that has other things in it."""
    if not (_KEY.fullmatch(folder.name) and folder.is_dir()):
        return False
    return all(_OUR_FILES.fullmatch(path.name) for path in folder.iterdir())


class Cache:
    """The folder of one key."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._code = folder / "__pycache__"  # where numba puts it
        self._seal, self._claim = folder / "checksums.json", folder / "claimed"
        self._failed, self._abandoned = folder / "failed.txt", folder / "abandoned"

    def is_whole(self) -> bool:
        """Whether a compiler has finished, and every file is as it left it."""
        try:
            sealed = json.loads(self._seal.read_bytes())
            return bool(sealed) and all(_checksum(self._code / name) == sealed[name] for name in sealed)
        except (OSError, ValueError, TypeError):
            return False

    def note_use(self) -> None:
        with suppress(OSError):
            os.utime(self.folder)

    def entry_points(self) -> int:
        return len(list(self._code.glob("*.nbi")))

    def seal(self) -> None:
        replace_file(self._seal, json.dumps({p.name: _checksum(p) for p in self._code.glob("*.nb[ic]")}))
        self._failed.unlink(missing_ok=True)
        self._abandoned.unlink(missing_ok=True)

    def claim(self) -> bool:
        """Take on the compiling, unless a live process has."""
        self.folder.mkdir(parents=True, exist_ok=True)
        with suppress(FileNotFoundError):
            if abs(time.time() - self._claim.stat().st_mtime) > _CLAIM_EXPIRES_S:
                self._claim.unlink()
                if self._abandoned.exists():  # once may be a machine that was switched off
                    self.note_failure("the compiler keeps being stopped before it has finished")
                self._abandoned.touch()
        try:
            self._claim.touch(exist_ok=False)
        except FileExistsError:
            return False
        return True

    def release(self) -> None:
        with suppress(OSError):
            self._claim.unlink()

    @contextmanager
    def rebuilding(self) -> Iterator[None]:
        """For the holder of the claim: start from nothing, and show signs of life until done."""
        done = threading.Event()

        def beat() -> None:
            while not done.wait(_HEARTBEAT_S):
                with suppress(OSError):
                    os.utime(self._claim)

        threading.Thread(target=beat, daemon=True).start()
        try:
            self._seal.unlink(missing_ok=True)
            shutil.rmtree(self._code, ignore_errors=True)
            yield
        finally:
            done.set()
            self.release()

    def note_failure(self, reason: str) -> None:
        with suppress(OSError):
            replace_file(self._failed, reason)

    def last_failure(self) -> str | None:
        try:
            return self._failed.read_text(encoding="utf-8", errors="replace") or None
        except OSError:
            return None


def replace_file(path: Path, text: str) -> None:
    draft = path.with_name(f"{path.name}.{os.getpid()}.tmp")
    draft.write_bytes(text.encode())
    draft.replace(path)


def _checksum(path: Path) -> int:
    return zlib.crc32(path.read_bytes())
