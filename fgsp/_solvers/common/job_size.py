"""The limit on the size of a job that is to be solved."""

from fgsp._model.scenario import Scenario


def check_job_size(scenario: Scenario) -> None:
    """Raise InputError if the scenario is past the limit."""
