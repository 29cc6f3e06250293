"""Branch and cut on the directed-cut LP, for sets too large for the dual ascent to bound well."""
