"""Gene identifiers: their spellings, kinds and translation. It may import `formats`."""
