"""Solves a built model on HiGHS, Gurobi or SCIP, with its cut families."""
