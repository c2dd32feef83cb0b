"""Tiny instances end at the root, before any of the means for large ones come into play."""

import math

from elrp_dsl.routing.exact import (
    beams,
    generation,
    labeller,
    neighbourhoods,
    pacing,
    reduction,
    separation,
    tree,
)


def as_if_large(monkeypatch, listing=False):
    """Short memories, thin beams, smoothing, eased prices, spare routes; a list only if asked."""
    for module, name, value in [
        (neighbourhoods, "NEIGHBOURS", 1),
        (separation, "CUTS_AT_ONCE", 1),
        (pacing, "DEAR_PRICING", 0),
        (beams, "BEAMS", (beams.Beam(2, 1, loose=True), beams.Beam(3, 1), beams.Beam(60, 2))),
        (pacing, "WORK_PER_FINALIST", 0),
        (pacing, "SEARCHES", math.inf),
        (tree, "DIVE_EVERY", 0),
        (labeller, "COSTLY", 0),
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
