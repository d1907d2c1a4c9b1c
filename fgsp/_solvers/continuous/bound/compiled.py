"""The bound's kernel. It is compiled after those of the searches, unless a solve needs it sooner."""

from fgsp._solvers.common.kernels import Kernels

KERNELS = Kernels(__package__)
