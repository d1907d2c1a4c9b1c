"""The linear program for the times, volumes and speeds of given sequences of calls."""
