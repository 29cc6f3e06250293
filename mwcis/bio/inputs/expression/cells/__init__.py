"""Single cells, from an AnnData object or its file."""
