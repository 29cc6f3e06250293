"""A semidefinite bound with branching, for dense graphs."""
