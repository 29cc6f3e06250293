"""Tree decompositions, the dynamic program on them, and the heuristic of bounded width.

It may import `search` and all below that.
"""
