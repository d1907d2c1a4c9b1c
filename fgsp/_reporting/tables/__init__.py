"""Every table, defined once. The terminal, the pages, CSV files and notebooks all show these."""
