"""Taking in a morning's news: events change the scenario, and reports then correct the replay."""
