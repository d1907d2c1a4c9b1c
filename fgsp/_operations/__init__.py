"""Keeping a plan up to date."""
