"""A heuristic for sites, routes and charging together; `docs/heuristic.md` describes it."""

from elrp_dsl.routing.heuristic.entry import SearchResult, default_iterations, search

__all__ = ["SearchResult", "default_iterations", "search"]
