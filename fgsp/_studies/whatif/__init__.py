"""One replay of a plan under set disturbances."""
