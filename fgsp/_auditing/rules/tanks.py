"""Stocks that the replay shows to be out of their limits."""

from collections.abc import Iterator

from fgsp._auditing.call_log import Replayed
from fgsp._auditing.costs import loss_cost
from fgsp._auditing.outcome import Violation
from fgsp._auditing.rules.forms import about_call
from fgsp._auditing.simulation_input import disturbed, loss_price
from fgsp._auditing.wording import hours, in_words, tank_in_words
from fgsp._model.display import Display
from fgsp._model.scenario import Fpso
from sim.events import VOLUME_M3, Loss
from sim.replay import replay
from sim.tank import Tank, TankName


def loss_in_words(run: Replayed, name: TankName, loss: Loss, display: Display) -> str:
    verb, fate = ("shuts in", "lost") if isinstance(run.inputs.tanks[name], Fpso) else ("runs dry", "unmet")
    when = f"at {display.moment(loss.from_h)} for {hours(loss.to_h - loss.from_h)}"
    return f"{tank_in_words(name)} {verb} {when}: {display.amount(loss.volume_m3)} {fate}."


def _lost_m3(tank: Tank) -> float:
    return sum(loss.volume_m3 for loss in tank.losses())


def _declared_m3(run: Replayed, name: TankName) -> float:
    losses = run.inputs.plan.losses
    return sum(x.volume_m3 for x in losses if x.place == name.place and name.grade in (None, x.grade))


def _over_declared(run: Replayed) -> list[TankName]:
    """The tanks with a priced loss that the plan does not declare in full."""
    priced = (name for name, record in run.inputs.tanks.items() if loss_price(record) is not None)
    return [name for name in priced if _lost_m3(run.tanks[name]) > _declared_m3(run, name) + VOLUME_M3]


def losses(run: Replayed, display: Display) -> Iterator[Violation]:
    """A priced loss passes as far as the plan declares it or, in a lifting programme, has it undisturbed."""
    inputs, over = run.inputs, _over_declared(run)
    foreseen = run.tanks if inputs.register.is_programme else {}
    if foreseen and over and inputs.added:
        foreseen = replay(disturbed(inputs.calm, inputs.disturbances[: len(inputs.plan.disturbances)])).tanks
    for name, record in inputs.tanks.items():
        tank, beyond = run.tanks[name], ""
        if loss_price(record) is not None:
            allowed_m3 = max(_declared_m3(run, name), _lost_m3(foreseen[name]) if foreseen else 0.0)
            if _lost_m3(tank) <= allowed_m3 + VOLUME_M3:
                continue
            verb = "has" if foreseen else "declares"
            beyond = f" The plan {verb} {display.volume(allowed_m3)} there in all." if allowed_m3 else ""
        kind = "shut_in" if isinstance(record, Fpso) else "unmet_demand"
        for loss in tank.losses():
            text = loss_in_words(run, name, loss, display) + beyond
            yield Violation(kind, name.place, loss.from_h, text, short_m3=loss.volume_m3)


def undeclared_losses(run: Replayed, display: Display) -> Iterator[str]:
    """Remarks on what `losses` lets pass, since the author of a hand-made plan may not have meant it."""
    for name in _over_declared(run) if run.inputs.register.is_programme and not run.inputs.added else ():
        lost, cost = display.amount(_lost_m3(run.tanks[name])), display.money(loss_cost(run, name))
        what = "shuts in" if isinstance(run.inputs.tanks[name], Fpso) else "is short of"
        yield f"{tank_in_words(name)} {what} {lost}, at a cost of {cost}, which the plan does not declare."


def end_stock(run: Replayed, display: Display) -> Iterator[Violation]:
    horizon_h = run.inputs.scenario.horizon_h
    for name, record in run.inputs.tanks.items():
        if record.end_stock_m3 is None:
            continue
        stock_m3 = run.tanks[name].stock_at(horizon_h)
        sign, side = (1, "over") if isinstance(record, Fpso) else (-1, "under")
        if (off_m3 := sign * (stock_m3 - record.end_stock_m3)) > VOLUME_M3:
            text = (
                f"{tank_in_words(name)} holds {display.amount(stock_m3)} at the horizon, "
                f"{display.volume(off_m3)} {side} its end stock of {display.volume(record.end_stock_m3)}."
            )
            yield Violation("end_stock", name.place, horizon_h, text, short_m3=off_m3)


def shortfall(run: Replayed, display: Display) -> Iterator[Violation]:
    # An empty ship follows from a short lift, and undisturbed a full one from an overload: both are listed.
    reported = ("stock", "capacity") if run.inputs.disturbances else ("stock",)
    for entry in run.entries():
        event, leg = entry.events[-1], entry.leg
        if event.kind == "short" and event.cause and event.cause.kind in reported:
            less = f"moves {display.amount(event.volume_m3)} less than planned"
            text = f"{less} at {leg.place.name}: {in_words(event.cause, leg)}"
            yield about_call("shortfall", run.inputs.ships[entry.ship], leg, text, hour=entry.start_h)
