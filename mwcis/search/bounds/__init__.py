"""A subproblem, its Lagrangian and connected bounds, and the fixing by their reduced costs."""
