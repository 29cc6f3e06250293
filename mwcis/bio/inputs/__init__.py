"""The network, the user's data and the public resources, read and brought to the same names."""
