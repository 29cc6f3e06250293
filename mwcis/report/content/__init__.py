"""Each sentence and each table, once, for every output."""
