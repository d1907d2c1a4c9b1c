"""The continuous solver's compiled kernels."""

from collections.abc import Callable
from typing import Any

from fgsp._solvers.common.kernels import Kernels
from fgsp._solvers.continuous.interpreted import interpret

KERNELS = Kernels(__package__, then=f"{__package__}.routes")


def call(entry: Callable[..., Any], *arguments: Any) -> Any:
    return KERNELS.get(entry)(*arguments) if KERNELS.ready() else interpret(entry, *arguments)
