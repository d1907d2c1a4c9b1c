"""The kernels of the single-visit solver."""

from fgsp._solvers.common.kernels import Kernels

KERNELS = Kernels(__package__)
