"""Bytes to and from text, plain data and grids of cells."""
