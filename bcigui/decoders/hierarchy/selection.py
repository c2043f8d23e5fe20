"""Correlation-based feature selection (Hall 2000), with best-first search."""

import heapq

import numpy as np

from bcigui.common.arrays import Floats, Ints

_BINS = 4
_STALE_EXPANSIONS = 5


def select_features(features: Floats, labels: Ints) -> Ints:
    """The subset of most merit: close to the class, and far from each other."""
    edges = np.quantile(features, np.arange(1, _BINS) / _BINS, axis=0)
    bins = (features[:, None, :] > edges).sum(axis=1)
    with_class = symmetric_uncertainty(bins, labels[:, None])[:, 0]
    between = symmetric_uncertainty(bins, bins)

    best: tuple[float, tuple[int, ...]] = (0.0, ())
    queue, seen, stale = [best], set(), 0
    while queue and stale < _STALE_EXPANSIONS:
        _, subset = heapq.heappop(queue)
        members = list(subset)
        # Merit is the summed correlation with the class over the root of that among the members.
        among = between[np.ix_(members, members)].sum() + 2 * between[members].sum(axis=0) + 1
        merits = (with_class[members].sum() + with_class) / np.sqrt(among)
        merits[members] = -np.inf
        stale += 1
        for feature in np.argsort(-merits, kind="stable")[:_STALE_EXPANSIONS].tolist():
            child = (-float(merits[feature]), tuple(sorted({*subset, feature})))
            if feature not in subset and child[1] not in seen:
                seen.add(child[1])
                heapq.heappush(queue, child)
                if child[0] < best[0] - 1e-9:
                    best, stale = child, 0
    return np.array(best[1] or [int(with_class.argmax())])


def symmetric_uncertainty(first: Ints, second: Ints) -> Floats:
    """2 I(x; y) / (H(x) + H(y)) between each column of one table of categories and of another."""
    a, b = (
        (table[:, :, None] == np.arange(table.max() + 1)).astype(np.float32)
        for table in (first, second)
    )
    joint = np.tensordot(a, b, axes=(0, 0)) / len(a)
    entropies = _entropy(a.mean(axis=0), 1)[:, None] + _entropy(b.mean(axis=0), 1)
    return np.clip(
        2 * (entropies - _entropy(joint, (1, 3))) / np.maximum(entropies, 1e-6), 0, 1
    ).astype(float)


def _entropy(shares: Floats, axis: int | tuple[int, int]) -> Floats:
    return -(shares * np.log(np.maximum(shares, 1e-12))).sum(axis=axis)
