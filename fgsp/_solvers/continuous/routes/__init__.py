"""A second search for small, plain scenarios, on each ship's calls. Its results only seed the main one."""
