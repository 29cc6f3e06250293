"""Depth-first branch and bound over those subproblems."""
