"""Bytes to tables and graphs. It knows no solver, and imports `model` but nothing above it."""
