"""The exact search: branch and bound with a Lagrangian bound, dual ascent and reduced-cost fixing.

docs/internals.md says which page derives each part. It may import `heuristics` and all below that.
"""
