"""How a file writes numbers and dates, learnt from those of its values that leave no doubt."""

from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass
class Locale:
    assumed: frozenset[str] = frozenset()  # what the kind of file implies
    witnesses: list[Callable[[], set[str]]] = field(default_factory=list)  # asked only when in doubt
    wider: "Locale | None" = None  # of the other tables saved with this one
    _seen: set[str] | None = None

    def choose(self, conventions: set[str]) -> str | None:
        """The one of these that the file follows, if it shows just one."""
        if self._seen is None:
            self._seen = set(self.assumed).union(*(witness() for witness in self.witnesses))
        shown = self._seen & conventions
        if not shown and self.wider:
            return self.wider.choose(conventions)
        return shown.pop() if len(shown) == 1 else None


def decimal_point() -> Locale:
    return Locale(frozenset("."))
