"""The route search's compiled kernels. They are made after the main search's, so as not to hold those up."""

from fgsp._solvers.common.kernels import Kernels

KERNELS = Kernels(__package__)
