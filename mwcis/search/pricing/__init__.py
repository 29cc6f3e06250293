"""Branch and bound that prices one limit, and leaves the rest to the Steiner search."""
