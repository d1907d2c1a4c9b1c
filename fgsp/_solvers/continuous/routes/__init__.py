"""The route search: with volumes fixed, a plan is a set of shipments to place on the ships' routes."""
