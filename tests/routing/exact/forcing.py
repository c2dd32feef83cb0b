"""Tiny instances end at the root, before any of the means for large ones come into play."""

from elrp_dsl.routing.exact import (
    generation,
    labeller,
    neighbourhoods,
    reduction,
    separation,
    tree,
)


def as_if_large(monkeypatch, listing=False):
    """Short memories, thin beams, smoothing, scaled prices; and no list of routes unless asked."""
    for module, name, value in [
        (neighbourhoods, "NEIGHBOURS", 1),
        (separation, "CUTS_AT_ONCE", 1),
        (tree, "DEAR_PRICING", 0),
        (labeller, "SUCCESSORS", dict(zip(labeller.SUCCESSORS, (1, 1, 2), strict=True))),
        (labeller, "FEW_CUSTOMERS", 0),
        (generation, "LARGE", 0),
        (generation, "ENOUGH", 1),
        (generation, "DEAR", 0),
        (generation, "LONG_WITHOUT", 0),
        (generation, "TURNS", 0),
    ]:
        monkeypatch.setattr(module, name, value)
    if not listing:
        monkeypatch.setattr(reduction, "LARGEST_POOL", -1)
