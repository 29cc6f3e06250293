"""The data of a study: result tables, matrices of samples, and lists of genes."""
