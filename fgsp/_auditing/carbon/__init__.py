"""The carbon statement of a plan: what it owes under each scheme, and for which legs, voyages and cargoes."""
