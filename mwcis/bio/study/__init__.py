"""A network and its data joined as arrays, and the scorings that weigh them."""
