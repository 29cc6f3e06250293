"""Networks, gene tables and gene sets by name: their addresses, their cache, and their content.

It may import `network`, `genes` and `formats`.
"""
