"""How sure a score is. Decisions within a trial depend on each other, so trials are the unit."""

import numpy as np

from bcigui.common.arrays import Ints


def share_interval(hits: Ints, counts: Ints, groups: Ints) -> tuple[float, float]:
    """The 95 % interval of the mean over groups of sum(hits) / sum(counts), one entry a trial.

    Each group's variance is that of a ratio under sampling of whole trials; Student's t allows
    for how few of them there are.
    """
    from scipy.special import stdtrit

    shares, variances, freedom = [], [], 0
    for group in np.unique(groups[counts > 0]):
        members = (groups == group) & (counts > 0)
        trials, total = int(members.sum()), counts[members].sum()
        shares.append(hits[members].sum() / total)
        residuals = (hits[members] - shares[-1] * counts[members]) / total
        # One trial says nothing of its own spread: assume the widest.
        variances.append((residuals**2).sum() * trials / (trials - 1) if trials > 1 else 0.25)
        freedom += trials - 1
    if freedom == 0:
        return 0.0, 1.0
    centre = float(np.mean(shares))
    margin = float(stdtrit(freedom, 0.975) * np.sqrt(np.sum(variances)) / len(shares))
    return max(0.0, centre - margin), min(1.0, centre + margin)
