"""Typed edits on a plan's calls, as the board makes them. See docs/editing.md."""

from fgsp._operations.editing import *  # noqa: F403
from fgsp._operations.editing import __all__ as __all__
