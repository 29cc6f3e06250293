"""Boxes, links and text on matplotlib axes. It knows neither genes nor results."""
