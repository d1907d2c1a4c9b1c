"""`notices`: a page and a workbook for each ship, FPSO, terminal and owner."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from hashlib import sha256
from pathlib import Path
from statistics import mode
from typing import get_args

from fgsp._auditing.replay import audit
from fgsp._io.formats.atomic import PathLike, SaveError, check_writable, write_atomic
from fgsp._model import limits
from fgsp._model.display import Display
from fgsp._model.errors import InputError, plain
from fgsp._model.plan import Plan
from fgsp._model.result import Result
from fgsp._model.scenario import Scenario
from fgsp._reporting import words
from fgsp._reporting.notices import file_names, page, workbook
from fgsp._reporting.notices.contents import Contents, Edition, ReaderKind
from fgsp._reporting.notices.listing import Listing, date_text, time_cell
from fgsp._reporting.notices.parcels import Moment, matched, parcels_of

SUMMARY_FILE = "summary.html"
_TITLES = {
    "ship": "Voyage orders",
    "fpso": "Lifting programme",
    "terminal": "Discharge programme",
    "owner": "Owner’s programme",
}


@dataclass(frozen=True)
class Notice:
    """What one reader is sent."""

    kind: ReaderKind
    name: str
    stem: str  # its files' name, without the ending
    revision: str
    valid: bool  # the plan passes the audit
    compared: bool  # with an earlier plan
    facts: tuple[tuple[str, str], ...]  # (label, text), for its head
    _listings: tuple[Listing, ...]  # the layout of its tables, which is free to change

    @property
    def title(self) -> str:
        return _TITLES[self.kind]

    @property
    def changes(self) -> tuple[str, ...]:
        """A sentence for each line that differs from the earlier plan's."""
        return tuple(change for listing in self._listings for change in listing.changes())

    @property
    def changed(self) -> bool:
        """Whether its reader needs it. With no earlier plan, all do."""
        return not self.compared or bool(self.changes)

    @property
    def remarks(self) -> tuple[str, ...]:
        """What its reader must know before the tables."""
        told = [] if self.valid else ["NOT VALID: this plan fails its audit. Do not act on this notice."]
        if self.changes:
            lines = words.count(len(self.changes), "line")
            told.append(f"This replaces the last notice. Changes are marked, on {lines}.")
        elif self.compared:
            told.append("No change since the last notice.")
        return tuple(told)

    def html(self) -> str:
        """A page with no script and no link, which prints on landscape A4."""
        return page.notice_html(self, self._listings)

    def workbook(self) -> bytes:
        return workbook.notice_workbook(self, self._listings)


@dataclass(frozen=True, repr=False)
class Notices(Result):
    """All the notices of one revision."""

    scenario_name: str
    revision: str
    issued: datetime
    valid: bool  # the plan passes the audit
    compared: bool  # with an earlier plan
    notices: tuple[Notice, ...]
    notes: tuple[str, ...] = ()  # for the sender

    @property
    def to_send(self) -> tuple[Notice, ...]:
        return tuple(notice for notice in self.notices if notice.changed)

    def save(self, folder: PathLike) -> list[Path]:
        """Write every page and workbook, and a summary for the sender. The folder is made if need be."""
        folder = Path(folder)
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            reason = "it is a file; give the name of a folder" if folder.is_file() else error.strerror
            raise SaveError(folder, f"{reason}.") from error
        files = {folder / name: content for name, content in self.files()}
        for path in files:  # all first, so that one locked file leaves no mix of two revisions
            check_writable(path)
        for path, content in files.items():
            write_atomic(path, content())
        return list(files)

    def files(self) -> Iterator[tuple[str, Callable[[], str | bytes]]]:
        """Each file's name, and the function that gives its content."""
        for notice in self.notices:
            yield f"{notice.stem}.html", notice.html
            yield f"{notice.stem}.xlsx", notice.workbook
        yield SUMMARY_FILE, lambda: page.summary_html(self)


def notices(
    scenario: Scenario,
    plan: Plan,
    folder: PathLike | None = None,
    *,
    since: tuple[Scenario, Plan] | None = None,
    elapsed_h: float | None = None,
    revision: int | str | None = None,
    issued: datetime | None = None,
    barrels: bool | None = None,
) -> Notices:
    """The notices of a plan, which are written to `folder` if one is given.

    `since` is the scenario and plan that were last sent out; changes from them are marked. `elapsed_h` is
    the time from that scenario's start to this one's, and is needed only if they have no `start`.
    The `revision` is by default a code that follows from the calls.
    """
    now = _edition(scenario, plan, 0)
    elapsed_h, notes = _elapsed_h(scenario, since[0], elapsed_h) if since else (0.0, ())
    was = _edition(*since, elapsed_h) if since else None
    pairs = matched(now.parcels, was.parcels if was else ())
    contents = Contents(Display.of(scenario, barrels), now, was, pairs)
    issued = (issued or datetime.now(UTC)).astimezone(scenario.timezone_at())
    label = _code(now) if revision is None else plain(str(revision))
    readers = _readers(contents)
    made = []
    for (kind, name), stem in zip(readers, file_names.stems(readers), strict=True):
        facts = tuple(_facts(contents, kind, name, label, issued))
        listings = contents.listings(kind, name)
        made.append(Notice(kind, name, stem, label, now.outcome.valid, was is not None, facts, listings))
    result = Notices(scenario.name, label, issued, now.outcome.valid, was is not None, tuple(made), notes)
    if folder is not None:
        result.save(folder)
    return result


def _edition(scenario: Scenario, plan: Plan, elapsed_h: float) -> Edition:
    outcome = audit(scenario, plan)
    return Edition(scenario, plan, outcome, parcels_of(scenario, plan, outcome, elapsed_h), elapsed_h)


def _elapsed_h(new: Scenario, old: Scenario, given_h: float | None) -> tuple[float, tuple[str, ...]]:
    """From the old start to the new one, with a note if that had to be guessed."""
    if new.start and old.start:
        return (new.start - old.start) / timedelta(hours=1), ()
    if given_h is not None and abs(given_h) <= limits.HORIZON_H:
        return given_h, ()
    if given_h is None and [fpso.stock_m3 for fpso in new.fpsos] == [fpso.stock_m3 for fpso in old.fpsos]:
        return 0.0, ()
    opened_h = {cargo.name: cargo.from_h for cargo in old.cargoes}
    shifts_h = [round(opened_h[c.name] - c.from_h, 4) for c in new.cargoes if c.name in opened_h]
    if given_h is None and (shifts_h or old.horizon_h > new.horizon_h):
        guess_h = mode(shifts_h) if shifts_h else old.horizon_h - new.horizon_h
        note = (
            f"With no dates to go by, the new hour 0 is taken to be the old hour {guess_h:g}, as the "
            f"{'laycans' if shifts_h else 'horizons'} suggest. If it is not, give --elapsed."
        )
        return guess_h, (note,)
    raise InputError(
        "the two plans' times cannot be compared. Give both scenarios a 'start', or give the hours from "
        "the old one's hour 0 to the new one's, as in --elapsed 24."
    )


def _readers(contents: Contents) -> list[tuple[ReaderKind, str]]:
    """One that the new plan no longer knows is among them only if it must be told so."""
    readers = set(contents.now.readers())
    for reader in set(contents.was.readers() if contents.was else ()) - readers:
        if any(listing.lines for listing in contents.listings(*reader)):
            readers.add(reader)
    kinds = get_args(ReaderKind)
    return sorted(readers, key=lambda reader: (kinds.index(reader[0]), words.in_order(reader[1]), reader[1]))


def _code(edition: Edition) -> str:
    """The same for the same plan, wherever it is issued."""
    values = (value for parcel in edition.parcels for value in vars(parcel).values())
    plain_values = (value.hour if isinstance(value, Moment) else value for value in values)
    rounded = [round(value, 2) if isinstance(value, float) else value for value in plain_values]
    return sha256(ascii((str(edition.scenario.start), rounded)).encode()).hexdigest()[:6].upper()


def _facts(
    contents: Contents, kind: ReaderKind, name: str, revision: str, issued: datetime
) -> Iterator[tuple[str, str]]:
    scenario = contents.now.scenario
    place = next((p for p in scenario.places if p.name == name and kind in ("fpso", "terminal")), None)
    zone = scenario.timezone_at(place)
    first, last = (time_cell(contents.display, Moment(h, zone)).text for h in (0, scenario.horizon_h))
    yield "Revision", revision
    yield "Issued", date_text(issued.astimezone(zone))
    yield "Period", f"{first} to {last}"
    if kind == "ship" and (start := contents.start_of(name)):
        yield "Starts", plain(start)
    yield "Times", plain(contents.zones(kind, name))
