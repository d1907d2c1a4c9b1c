"""Finding and reading tables in grids of cells."""
