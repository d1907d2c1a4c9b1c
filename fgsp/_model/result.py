"""How a result or a scenario shows itself in a notebook."""

from importlib import import_module
from typing import Any


def _views() -> Any:
    # Looked up by name, since the tables are built far above the records that they show.
    return import_module("fgsp._reporting.notebook")


class Result:
    def summary(self) -> str:
        """The main figures, as a few lines of text."""
        return str(_views().summary(self))

    def to_frame(self) -> Any:
        """The main table as a pandas DataFrame."""
        return _views().to_frame(self)

    def _repr_html_(self) -> str:
        return str(_views().to_html(self))

    def __repr__(self) -> str:
        return str(_views().short_repr(self))

    def __str__(self) -> str:
        return repr(self)
