"""Recovering from disturbances."""
