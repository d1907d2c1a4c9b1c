"""Small scenarios, and small parts of plans, solved exactly with CP-SAT."""
