"""Which part of a long search runs when, and on which thread."""
