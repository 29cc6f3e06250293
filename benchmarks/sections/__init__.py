"""Each module here is a section: its docstring says what it measures, and `run(settings)` does."""
