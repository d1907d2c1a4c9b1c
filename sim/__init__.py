"""Tanks, berths and ships in SimPy: a plan in, an event log out. Private to fgsp."""
