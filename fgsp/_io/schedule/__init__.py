"""The lifting schedule: a plan as a table, a row for each call, to edit and hand back."""
