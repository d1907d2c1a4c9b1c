"""True lower bounds on the cost of any valid plan."""
