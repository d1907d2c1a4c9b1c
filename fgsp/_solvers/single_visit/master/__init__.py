"""The master problem: its relaxation, cuts and branching."""
