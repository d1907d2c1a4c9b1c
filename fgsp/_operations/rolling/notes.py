"""What a scheduler should be told about a roll."""

from collections.abc import Iterable, Iterator

from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.display import Display
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._operations.revising.changes import NOTICEABLE_H
from fgsp._operations.rolling.differences import Difference
from fgsp._operations.rolling.history import History


def roll_notes(history: History, rolled: Scenario, left: Plan) -> Iterator[str]:
    yield from _oil_on_board(history)
    yield from _missed_terms(history)
    for cargo in rolled.cargoes:
        if cargo.to_h < 0:
            yield f"{cargo.name} is not lifted, and its laycan is over. Move that, or take the cargo out."
    if left.disturbances:
        kinds = ", ".join(dict.fromkeys(f"{d.kind} {d.target}" for d in left.disturbances))
        yield f"These disturbances are not over, and only the new plan records them: {kinds}."
    known = {tanker.name for tanker in history.scenario.tankers}
    for tanker in rolled.tankers:
        if tanker.name not in known:
            yield f"The ships in use are now listed by name. Further ones are of the type '{tanker.name}'."


def _oil_on_board(history: History) -> Iterator[str]:
    amount = Display.of(history.scenario).amount
    for name, ledger in history.ledgers.items():
        short_m3 = ledger.written_off_m3
        if short_m3 > VOLUME_TOLERANCE_M3:
            yield f"{name} discharged {amount(short_m3)} less than it had loaded, which is written off."
        elif short_m3 < -VOLUME_TOLERANCE_M3:
            fix = "If its lift was larger, report that too."
            yield f"{name} discharged {amount(-short_m3)} more than it had loaded. {fix}"
        if abs(ledger.sounded_m3) > VOLUME_TOLERANCE_M3:
            apart = f"{amount(abs(ledger.sounded_m3))} {'more' if ledger.sounded_m3 > 0 else 'less'}"
            fix = "If a call differed, report its volume; if it ended before the last roll, the stock."
            yield f"{name} has {apart} on board than its calls account for. {fix}"
        for port, left_m3 in ledger.left_on_board:
            yield f"{name} has {amount(left_m3)} left on board after its discharge at {port}."
        for fpso, less_m3 in ledger.not_lifted:
            yield f"{name} is taken to have lifted {amount(less_m3)} less at {fpso}, as it had no more room."


def _missed_terms(history: History) -> Iterator[str]:
    """A cargo that is lifted leaves the scenario, so no later audit can tell how it went."""
    display = Display.of(history.scenario)
    for _, visit in history.visits:
        cargo = history.stowage.cargoes.get(visit.call.cargo or "")
        if cargo is None or visit.was_in_hand or not visit.has_begun(history.to_h):
            continue
        if abs(visit.volume_m3 - cargo.volume_m3) > cargo.tolerance * cargo.volume_m3 + VOLUME_TOLERANCE_M3:
            terms = f"{display.volume(cargo.volume_m3)} ± {cargo.tolerance * 100:g}%"
            yield f"{cargo.name} is {display.amount(visit.volume_m3)}, where {terms} was nominated."
        for off_h, side in ((cargo.from_h - visit.start_h, "before"), (visit.start_h - cargo.to_h, "after")):
            if off_h > NOTICEABLE_H:
                yield f"The lift of {cargo.name} starts {off_h:,.1f} h {side} its laycan."


def news_in_words(history: History, differences: Iterable[Difference]) -> dict[str, str]:
    """The reports that may set a plan back, by ship or place. They outlive this roll, so name no hour."""
    display = Display.of(history.scenario)
    news = {}
    for found in differences:
        name = found.target
        later_h = (found.actual_h or 0) - (found.expected_h or 0) if found.expected_h is not None else 0
        more_m3 = (found.actual_m3 or 0) - (found.expected_m3 or 0)
        if found.kind == "stock":
            if (more_m3 > 0) == (name in history.stowage.fpsos):
                side = "over" if more_m3 > 0 else "under"
                news[name] = f"{name} read {display.amount(abs(more_m3))} {side} the stock expected"
        elif found.kind == "eta":
            if later_h >= 0:
                how = f"{later_h:,.1f} h later than planned" if later_h else "that was not planned"
                news[name] = f"{name} gave an ETA at {found.detail} {how}"
        elif found.kind == "position":
            news.setdefault(name, f"{name} was not where the plan had it")
        elif found.kind != "cargo" and found.actual_m3 == 0:
            news[name] = f"the {found.kind} of {name} had not begun when due"
        elif later_h > 0:
            news[name] = f"the {found.kind} of {name} began {later_h:,.1f} h late"
    return news
