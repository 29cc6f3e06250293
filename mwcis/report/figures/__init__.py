"""The pictures of an analysis. `gallery.py` says which it gets."""
