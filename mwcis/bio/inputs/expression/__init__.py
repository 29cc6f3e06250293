"""Result tables and sample matrices to one row for each gene.

It may import `bio.genes` and `formats`.
"""
