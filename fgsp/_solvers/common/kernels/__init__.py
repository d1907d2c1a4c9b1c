"""Hot loops that run as plain Python until numba has compiled them, once per version and machine."""

from fgsp._solvers.common.kernels.cache import cache_root
from fgsp._solvers.common.kernels.compiler import Kernels
from fgsp._solvers.common.kernels.jit import by_reference, inlined_kernel, kernel

__all__ = ["Kernels", "by_reference", "cache_root", "inlined_kernel", "kernel"]
