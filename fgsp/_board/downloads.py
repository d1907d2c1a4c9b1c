"""The files that a board hands to the browser. All are of the plan as it stands, saved or not."""

import io
import re
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from fgsp._board.session import Session
from fgsp._board.sources import DeskFolder
from fgsp._reporting.schedule import save_plan

Kind = Literal["schedule", "report", "notices"]
_SUFFIXES = {"schedule": ".xlsx", "report": ".html", "notices": ".zip"}


def download(session: Session, kind: Kind) -> tuple[str, bytes]:
    """A name for the file, and its content."""
    scenario, plan = session.working.scenario, session.working.plan
    stem = re.sub(r"\W+", "-", scenario.name).strip("-")[:60] or "plan"
    with TemporaryDirectory(prefix="fgsp-board-") as folder:
        path = Path(folder, kind + _SUFFIXES[kind])
        if kind == "schedule":
            save_plan(plan, path, scenario)
        elif kind == "report":
            from fgsp._reporting.html.pages import report  # its charts take a while to load

            report(scenario, plan, path)
        else:
            _write_notices(session, Path(folder))
        return f"{stem}-{path.name}", _zipped(Path(folder)) if kind == "notices" else path.read_bytes()


def _write_notices(session: Session, folder: Path) -> None:
    """Changes are marked since the saved plan or, if nothing is unsaved, since a desk's revision before."""
    from fgsp._reporting.notices.issue import notices

    source, opened = session.source, session.opened
    earlier = opened if session.is_unsaved else None
    revision = None
    if isinstance(source, DeskFolder) and not session.is_unsaved:
        revision = int(opened.plan_stamp)
        earlier = source.open(str(revision - 1)) if revision > 1 else None
    since = (earlier.scenario, earlier.plan) if earlier and earlier.plan else None
    notices(opened.scenario, session.working.plan, folder, since=since, revision=revision)


def _zipped(folder: Path) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted(folder.iterdir()):
            archive.write(file, file.name)
    return content.getvalue()
