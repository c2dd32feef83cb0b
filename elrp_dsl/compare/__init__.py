"""Compares formulations by meaning, and typesets them."""
