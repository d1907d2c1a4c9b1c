"""Plans and studies as Plotly figures."""
