"""The states of a plan that undo and redo go between."""

from dataclasses import dataclass, field
from functools import cached_property
from uuid import uuid4

from fgsp._board.view import Json, view_of
from fgsp._operations.editing import Add, Delete, Edit, Move, Pin, SetPort, SetVolume, ToTray, WorkingPlan

_MOST_STEPS = 200


@dataclass(frozen=True, eq=False)
class Step:
    working: WorkingPlan
    label: str = ""  # what was done to reach it
    key: str = field(default_factory=lambda: uuid4().hex)  # by which a page says that it has the view

    @cached_property
    def view(self) -> Json:
        return view_of(self.working)


class History:
    def __init__(self, first: Step) -> None:
        self._done = [first]
        self._undone: list[Step] = []

    @property
    def current(self) -> Step:
        return self._done[-1]

    @property
    def to_undo(self) -> str | None:
        return self.current.label if len(self._done) > 1 else None

    @property
    def to_redo(self) -> str | None:
        return self._undone[-1].label if self._undone else None

    def add(self, step: Step) -> None:
        self._done = [*self._done[-_MOST_STEPS:], step]
        self._undone = []

    def undo(self) -> None:
        self._undone.append(self._done.pop())

    def redo(self) -> None:
        self._done.append(self._undone.pop())


def label_of(working: WorkingPlan, edit: Edit) -> str:
    """An edit of this plan, in words that can follow "Undo"."""
    if isinstance(edit, Add):
        return f"add a lift at {edit.fpso}" if edit.fpso else f"add {edit.cargo}"
    if planned := working.calls.get(edit.call):
        call = f"the {'lift' if planned.lifts else 'discharge'} at {planned.call.place}"
    else:
        call = next(f"the lift at {item.fpso}" for item in working.tray if item.id == edit.call)
    match edit:
        case Move():
            return f"move {call} to {edit.ship}" if edit.ship else f"move {call}"
        case ToTray():
            return f"send {call} to the tray"
        case SetVolume():
            return f"change the volume of {call}"
        case SetPort():
            return f"discharge at {edit.port}"
        case Delete():
            return f"delete {call}"
        case Pin():
            return f"{'pin' if edit.pinned else 'unpin'} {call}"
