"""Benchmarks of mwcis. docs/performance.md gives the method."""
