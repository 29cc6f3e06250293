"""Networks, heat maps and text, and their export. It knows neither genes nor results."""
