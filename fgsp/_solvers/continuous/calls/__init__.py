"""The call search: it anneals each ship's list of calls, and lets the volumes follow."""
