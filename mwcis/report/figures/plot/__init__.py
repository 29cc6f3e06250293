"""Networks, heat maps and text on matplotlib axes, and their export. It knows neither genes nor results."""
