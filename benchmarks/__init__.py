"""Speed and quality figures. See docs/benchmarks.md."""
