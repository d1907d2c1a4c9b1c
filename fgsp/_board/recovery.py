"""Unsaved edits, kept on disk so that they outlive the server."""

import os
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Literal
from uuid import uuid4

from filelock import FileLock
from platformdirs import user_state_path
from pydantic import BaseModel, ValidationError

from fgsp._board.sources import Source
from fgsp._io.formats.atomic import SaveError, write_atomic


class Unsaved(BaseModel):
    format: Literal[1] = 1
    plan_path: Path | None
    began_without_plan: bool  # then the same command finds it, though a plan has been saved since
    plan_stamp: str
    working: str  # from `WorkingPlan.to_json`


class Recovery:
    """One board's file of unsaved edits. It is locked, so a second board on the same plan has its own."""

    def __init__(self, source: Source) -> None:
        root = Path(os.environ.get("FGSP_STATE_DIR") or user_state_path("fgsp"))
        self._folder = root / "board" / sha256(os.fsencode(source.path.resolve())).hexdigest()[:16]
        self._source = source
        self._began_without_plan = source.plan_path is None
        self.path = self._folder / f"{uuid4().hex}.json"
        self._lock: FileLock | None = None

    def take_over(self) -> Unsaved | None:
        """The latest edits of this plan that no running board holds. Their file becomes this board's."""
        with suppress(OSError):
            for path in sorted(self._folder.glob("*.json"), key=os.path.getmtime, reverse=True):
                with suppress(OSError, ValidationError):  # locked, or damaged
                    unsaved = Unsaved.model_validate_json(path.read_bytes())
                    if self._is_of_this_plan(unsaved):
                        self._hold(path)
                        return unsaved
        return None

    def keep(self, working: str, plan_stamp: str) -> None:
        plan_path = self._source.plan_path
        unsaved = Unsaved(
            plan_path=plan_path and plan_path.resolve(),
            began_without_plan=self._began_without_plan,
            plan_stamp=plan_stamp,
            working=working,
        )
        try:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if self._lock is None:
                self._hold(self.path)
        except OSError as error:
            raise SaveError(self.path, f"{error.strerror or error}.") from error
        write_atomic(self.path, unsaved.model_dump_json())

    def clear(self) -> None:
        with suppress(OSError):
            self.path.unlink()

    def set_aside(self) -> Path:
        """Keep the file, under a name that no board will take over."""
        return self.path.replace(self.path.with_name(f"{uuid4().hex}.unused"))

    def close(self) -> None:
        if self._lock:
            self._lock.release()
            with suppress(OSError):
                os.unlink(self._lock.lock_file)

    def _is_of_this_plan(self, unsaved: Unsaved) -> bool:
        given = self._source.plan_path
        return unsaved.plan_path == given.resolve() if given else unsaved.began_without_plan

    def _hold(self, path: Path) -> None:
        lock = FileLock(path.with_suffix(".lock"), thread_local=False)
        lock.acquire(blocking=False)
        self.path, self._lock = path, lock
