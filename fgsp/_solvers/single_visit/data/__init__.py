"""The scenario, voyages and columns as the solver sees them."""
