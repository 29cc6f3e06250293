"""The activity of each regulator or gene set in each cell, sample or comparison."""
