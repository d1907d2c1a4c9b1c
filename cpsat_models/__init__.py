"""CP-SAT models: integers in, integers out. Private to fgsp."""
