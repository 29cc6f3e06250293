"""A table or a graph to a network of signed interactions. It may import `formats`."""
