"""Kernels that turn a list of voyages into a schedule and its score. The rules live here."""
