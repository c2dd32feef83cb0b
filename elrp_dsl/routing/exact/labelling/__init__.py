"""Shortest routes under given prices, by compiled labelling."""
