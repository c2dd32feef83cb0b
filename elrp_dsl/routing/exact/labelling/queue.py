"""A binary heap of the extensions that wait to become labels."""

from elrp_dsl.routing.exact.labelling.jit import inlined
from elrp_dsl.routing.exact.labelling.store import Store


@inlined
def push(store: Store, rank: float, parent: int, node: int) -> None:
    queue, k = store.queue, store.counts[0].queued
    store.counts[0].queued += 1
    while k > 0 and queue[(k - 1) >> 1].rank > rank:
        queue[k] = queue[(k - 1) >> 1]
        k = (k - 1) >> 1
    queue[k].rank = rank
    queue[k].parent = parent
    queue[k].node = node


@inlined
def drop_first(store: Store) -> None:
    store.counts[0].queued -= 1
    queue, size = store.queue, store.counts[0].queued
    k, child = 0, 1
    while child < size:
        child += queue[child + 1].rank < queue[child].rank
        if queue[child].rank >= queue[size].rank:
            break
        queue[k] = queue[child]
        k, child = child, 2 * child + 1
    queue[k] = queue[size]
