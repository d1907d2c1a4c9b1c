"""The linear program that gives the best times, volumes and speeds to given sequences of calls."""
