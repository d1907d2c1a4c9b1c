"""The solver for the single-visit rules."""
