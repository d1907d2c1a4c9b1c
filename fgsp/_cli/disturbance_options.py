"""The options that say what goes wrong: set disturbances, and the odds of random ones."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fgsp._model.errors import InputError

if TYPE_CHECKING:
    from fgsp._model.disturbance import Disturbance
    from fgsp._model.scenario import Scenario

Flags = list[str] | None


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


DelayOption = Annotated[
    Flags, _option("--delay", "SHIP:HOURS[@HOUR]", "Hold a ship, from HOUR or its first departure.")
]
OutOption = Annotated[Flags, _option("--out", "SHIP:FROM[-TO]", "Take a ship out of service.")]
SlowOption = Annotated[Flags, _option("--slow", "SHIP:PERCENT%[@FROM[-TO]]", "Make a ship sail slower.")]
CloseOption = Annotated[Flags, _option("--close", "PLACE:FROM-TO", "Close an FPSO or a port.")]
PumpingOption = Annotated[
    Flags, _option("--pumping", "PLACE:-PERCENT%[@FROM[-TO]]", "Change the pumping rate at a place.")
]
ProductionOption = Annotated[
    Flags, _option("--production", "FPSO:+PERCENT%[@FROM[-TO]]", "Change an FPSO's production.")
]
DisturbancesOption = Annotated[
    Path | None, _option("--disturbances", "FILE", "Read disturbances from a file.")
]

RunsOption = Annotated[int, typer.Option("--runs", metavar="N", min=1, help="Number of replays.")]
WavesOption = Annotated[
    Path | None, _option("--waves", "FILE", "Replay against this record of wave heights.")
]
SailingOption = Annotated[
    float | None, _option("--sailing-spread", "PERCENT", "Standard deviation of a leg's time.  [default: 8]")
]
PumpingSpreadOption = Annotated[
    float | None,
    _option("--pumping-spread", "PERCENT", "Standard deviation of a transfer's time.  [default: 10]"),
]
ProductionSpreadOption = Annotated[
    float | None,
    _option("--production-spread", "PERCENT", "Standard deviation of a week's production.  [default: 3]"),
]
BreakdownsOption = Annotated[
    float | None, _option("--breakdowns", "N", "Breakdowns of each ship in a year.  [default: 2]")
]
RepairOption = Annotated[
    float | None, _option("--repair-hours", "HOURS", "Mean length of a breakdown.  [default: 24]")
]


@dataclass(frozen=True)
class Disturbances:
    """A block of options: what is known to go wrong."""

    delay: DelayOption = None
    out: OutOption = None
    slow: SlowOption = None
    close: CloseOption = None
    pumping: PumpingOption = None
    production: ProductionOption = None
    file: DisturbancesOption = None

    def read(self, scenario: "Scenario") -> tuple["Disturbance", ...]:
        """Those of the file and of the flags. All bad flags are reported at once."""
        from fgsp._io.disturbances import load_disturbances, parse_flag

        flags = {kind: texts for kind, texts in vars(self).items() if kind != "file"}
        found = list(load_disturbances(self.file, scenario)) if self.file else []
        problems: list[str] = []
        for kind, texts in flags.items():
            for text in texts or ():
                try:
                    found.append(parse_flag(kind, text, scenario))
                except InputError as error:
                    problems += error.problems
        if problems:
            raise InputError(*problems)
        return tuple(found)


@dataclass(frozen=True)
class Odds:
    """A block of options: what may go wrong at random."""

    runs: RunsOption = 1000
    waves: WavesOption = None
    sailing_percent: SailingOption = None
    pumping_percent: PumpingSpreadOption = None
    production_percent: ProductionSpreadOption = None
    breakdowns_per_year: BreakdownsOption = None
    repair_h: RepairOption = None

    def read(self) -> dict[str, Any]:
        """As keyword arguments of `risk` and `robust`. What is not given keeps its default."""
        from fgsp._io.waves import load_waves
        from fgsp._studies.risk.outcome import Uncertainty

        given = {name: value for name, value in vars(self).items() if value is not None}
        runs, waves = given.pop("runs"), given.pop("waves", None)
        return {"runs": runs, "uncertainty": Uncertainty(**given), "waves": waves and load_waves(waves)}
