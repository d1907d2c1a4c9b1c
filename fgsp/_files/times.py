"""Hours and dates."""

from datetime import datetime

from fgsp._model.errors import InputError
from fgsp._model.scenario import Scenario


def parse_hour(text: str, scenario: Scenario) -> float:
    try:
        return float(text)
    except ValueError:
        pass
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"'{text}' is neither an hour nor a date.") from None
    if scenario.start is None:
        raise InputError(f"The date '{text}' needs a scenario with a 'start'.")
    moment = moment if moment.tzinfo else moment.replace(tzinfo=scenario.start.tzinfo)
    return (moment - scenario.start).total_seconds() / 3600
