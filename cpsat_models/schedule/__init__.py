"""Ships' calls, with their times, volumes and speeds, under the continuous rules."""
