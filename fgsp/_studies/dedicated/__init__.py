"""Tankers dedicated to FPSOs: each FPSO is given to one ship, or to as many as it needs."""
