"""The call search's kernels. They are compiled after the route search's, unless a solve needs them sooner."""

from fgsp._solvers.common.kernels import Kernels

KERNELS = Kernels(__package__, then="fgsp._solvers.continuous.bound")
