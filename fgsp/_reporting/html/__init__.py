"""Self-contained HTML pages of plans and studies."""
