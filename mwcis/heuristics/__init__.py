"""Good sets without a proof: greedy growth, annealing, the local search and the trimming.

The growth and the local search loop in `mwcis/_heur.pyx`. The package may import `result` and
all below that.
"""
