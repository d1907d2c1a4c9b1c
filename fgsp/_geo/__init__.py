"""Land, and the sea routes round it."""
