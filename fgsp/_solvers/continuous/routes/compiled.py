"""The route kernels. They are compiled after annealing's, so as not to hold those up."""

from fgsp._solvers.common.kernels import Kernels

KERNELS = Kernels(__package__, then="fgsp._solvers.continuous.calls")
