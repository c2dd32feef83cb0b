"""Methods that work on whole routes: a heuristic, and an exact method."""
