"""Joins the problem to a model: its data in, and its plan out."""
