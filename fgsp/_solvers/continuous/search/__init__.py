"""Simulated annealing of a list of voyages."""
