"""The rules of a valid plan, a small function each. `table` lists them."""
