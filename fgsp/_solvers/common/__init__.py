"""What both solvers use."""
