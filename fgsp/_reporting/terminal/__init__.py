"""Views for the terminal, within 80 columns."""
