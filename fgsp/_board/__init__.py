"""The board: a local server and its page. Every rule and cost is that of `fgsp.editing`."""
