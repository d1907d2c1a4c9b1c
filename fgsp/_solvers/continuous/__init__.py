"""The solver for the continuous rules."""
