"""Matrices of samples: their groups, their normalisation, and the test of each gene."""
