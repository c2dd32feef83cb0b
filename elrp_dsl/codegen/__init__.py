"""Checked model → Python module."""
