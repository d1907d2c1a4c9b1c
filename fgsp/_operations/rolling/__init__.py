"""Making today's scenario from yesterday's."""
