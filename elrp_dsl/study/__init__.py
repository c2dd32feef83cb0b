"""Computational studies: many runs on a cluster, their cross-check, and their report."""
