"""Questions that take many solves or replays to answer."""
