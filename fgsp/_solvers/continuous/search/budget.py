"""What is left of the time and work limits, in annealing moves."""

from fgsp._model.plan import Stopped
from fgsp._solvers.common.run import Run
from fgsp._solvers.continuous.compiled import KERNELS

_UNCOMPILED_SLOWDOWN = 500


class Budget:
    """`size` is the number of voyages, with which the cost of a move grows."""

    def __init__(self, run: Run, until_s: float, work_limit: float | None) -> None:
        self.run, self.until_s, self.work_limit = run, until_s, work_limit
        self._work = 0.0
        self._moves_per_s = 0.0

    def left_s(self) -> float:
        return self.until_s - self.run.elapsed_s()

    def over(self) -> bool:
        return self.run.over() or self.left_s() <= 0

    def spent(self) -> Stopped | None:
        """Why nothing more is worth starting, if so."""
        if self.work_limit is not None and self._work >= self.work_limit * 0.99:
            return "work limit"
        return self.run.why_over() if self.over() or self.left_s() < 0.05 else None

    def charge(self, units: float) -> None:
        self._work += units

    def note_speed(self, moves: int, seconds: float) -> None:
        if KERNELS.ready() and seconds > 0.02:
            self._moves_per_s = moves / seconds

    def fitted(self, moves: int, size: int, share: float = 1) -> int:
        """`moves`, or this share of all that is left if no longer round would fit after them."""
        if not KERNELS.ready():
            return max(1, min(moves, brief_moves(size)))
        if self.work_limit is not None:
            left = (self.work_limit - self._work) * moves_per_unit(size)
        elif self._moves_per_s:
            left = self.left_s() * self._moves_per_s
        else:
            return moves
        return max(200, int(share * left if left < 3 * moves else moves))


def moves_per_unit(size: int) -> float:
    return 2e7 / (size + 30)


def brief_moves(size: int) -> int:
    """What takes a second at most, compiled or not."""
    return int(moves_per_unit(size) / (1 if KERNELS.ready() else _UNCOMPILED_SLOWDOWN))
