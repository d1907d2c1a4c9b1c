"""What is sent to each ship, FPSO, terminal and owner."""
