"""Kernels that change a list of voyages at random."""
