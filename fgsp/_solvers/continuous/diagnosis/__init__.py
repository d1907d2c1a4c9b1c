"""Why there is no valid plan."""
