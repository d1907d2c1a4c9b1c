"""Small scenarios, solved and proven with CP-SAT."""
