"""From a plan, through the simulator, to cost and verdict."""
