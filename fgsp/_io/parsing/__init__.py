"""Numbers, units and dates as people type them, and the records that they make."""
