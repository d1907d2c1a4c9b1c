"""Where ships are and what they carry, at any hour of a replay."""
