"""Scenarios, plans and disturbances as validated, frozen records."""
