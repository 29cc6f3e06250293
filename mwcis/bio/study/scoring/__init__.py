"""Scorings, which turn the genes' changes into scores and edge weights. `table.py` lists them.

docs/explanation/scorings.md gives their reasons. Nothing here logs, since each shuffle runs it
again. It may import `bio.expression`.
"""
