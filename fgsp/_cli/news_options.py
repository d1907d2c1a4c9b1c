"""The options of a morning, which `roll` and `desk morning` share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fgsp._model.errors import InputError

if TYPE_CHECKING:
    from fgsp._io.forecasts import Forecast
    from fgsp._model.actual import Actual
    from fgsp._model.plan import Plan
    from fgsp._model.scenario import Scenario

NewsOption = Annotated[
    Path | None,
    typer.Option(
        "--news",
        "--actuals",
        metavar="FILE",
        help="One table of readings, ETAs, trips, closures, off-hire, slowdowns and cargoes' changes.",
        show_default=False,
    ),
]
BlankOption = Annotated[
    Path | None,
    typer.Option(
        "--blank-news",
        "--blank-actuals",
        metavar="FILE",
        help="Write a sheet of news with what the plan expects, to type over and add to.",
        show_default=False,
    ),
]
ForecastOption = Annotated[
    list[str] | None,
    typer.Option(
        "--forecast",
        metavar="[PLACE=]FILE",
        help="Wave heights, as --waves takes them or in Open-Meteo's JSON. They close each FPSO, or the one "
        "named, while over its connect limit, and replace its last forecast. May be repeated.",
        show_default=False,
    ),
]
ExtendOption = Annotated[
    str, typer.Option("--extend", metavar="HOURS", help="Move the horizon on, as in 24 or 1d.")
]


def forecast_files(texts: list[str] | None) -> list[tuple[Path, str | None]]:
    """Each file, with its place. A file's own name may hold an '=' too."""
    files: list[tuple[Path, str | None]] = []
    for text in texts or ():
        splits = [
            (Path(text[at + 1 :]), text[:at].strip()) for at, letter in enumerate(text) if letter == "="
        ]
        readings = [(Path(text), None), *splits]
        files.append(next((each for each in readings if each[0].is_file()), readings[bool(splits)]))
    return files


def read_morning(
    news: Path | None, forecast: list[str] | None, scenario: "Scenario", plan: "Plan", to_h: float
) -> tuple[tuple["Actual", ...], list["Forecast"]]:
    """InputError tells all that is wrong, in all the files."""
    from fgsp._io.forecasts import load_forecast
    from fgsp._operations.news.intake import read_news
    from fgsp._operations.news.weather import forecast_problems
    from fgsp._operations.rolling.roll import check_roll

    check_roll(scenario, to_h, 1)
    rows: tuple[Actual, ...] = ()
    forecasts: list[Forecast] = []
    problems: list[str] = []
    try:
        rows = read_news(news, scenario, plan, to_h) if news else ()
    except InputError as error:
        problems += error.problems
    for path, place in forecast_files(forecast):
        try:
            forecasts += load_forecast(path, place)
        except InputError as error:
            problems += error.problems
    if problems := problems + forecast_problems(scenario, to_h, forecasts):
        raise InputError(*problems)
    return rows, forecasts
