"""The Plotly charts of the pages and of `fgsp.plotting`."""
