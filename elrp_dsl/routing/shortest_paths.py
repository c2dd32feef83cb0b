"""Least lengths: between all pairs by Floyd and Warshall, and to an end by Bellman and Ford."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray


def shortest_paths(lengths: NDArray[np.float64], through: Iterable[int]) -> NDArray[np.float64]:
    """With only the given nodes inside a path; the lengths need not be metric."""
    least = lengths.copy()
    for k in through:
        np.minimum(least, least[:, k, None] + least[k], out=least)
    return least


def shortest_to_end(
    lengths: NDArray[np.float64], direct: NDArray[np.float64], through: slice
) -> NDArray[np.float64]:
    """By node, given each one's `direct` way to the end."""
    least = direct
    for _ in lengths:
        longer_way = (lengths[:, through] + least[through]).min(axis=1, initial=np.inf)
        if not (longer_way < least).any():
            break
        least = np.minimum(least, longer_way)
    return least
