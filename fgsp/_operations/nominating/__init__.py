"""Turning a plan's unnamed lifts into numbered cargoes."""
