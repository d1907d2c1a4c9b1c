"""Many random replays of a plan."""
