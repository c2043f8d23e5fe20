"""What is known of a subject's tasks: their own sums, weighed against the population."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.common.storable import Storable
from bcigui.decoders.recentred.centre import band_rows, feature_count
from bcigui.decoders.recentred.population import LEFT, REST, RIGHT, Population, mirror_of, role_of
from bcigui.decoders.recentred.sums import Sums, packed
from bcigui.features.layout import DEFAULT_FREQUENCIES
from bcigui.features.sites import WHOLE_HEAD, among

# What is believed beforehand counts as this many of the subject's own cued seconds.
_REST_SECONDS, _TASKS_SECONDS, _NOISE_SECONDS, _MIRROR_SECONDS = 52, 300, 225, 75
# A contrast that departs from it by this many times what luck gives is believed sooner.
_REST_SURPRISE, _TASKS_SURPRISE = 4, 2
_SECONDS_A_SAMPLE = 2  # windows closer than this are much alike
_SPREAD_OF_STRENGTHS = 0.4  # among people, as a share of the population's contrast
_SHRINKAGE_SECONDS, _OFFSET_SECONDS, _SHARES_SECONDS = 45, 60, 20
_MOST_SECONDS = 5000  # beyond that the past fades, so that learning goes on
_FEWEST_KNOWN_SITES = 2


@dataclass(eq=False)
class Discriminants(Storable, kind="discriminants"):
    """The log-likelihood of each task is features @ weights + constants."""

    since: ClassVar[int] = 2
    weights: Floats
    constants: Floats
    expected: Floats
    """(tasks, tasks): features @ weights while each task is performed."""
    shares: Floats
    """Each task's share of the time, at which the features' mean is their centre."""

    @cached_property
    def separation(self) -> float:
        """The distance between the nearest two tasks, in deviations of the noise."""
        own = np.diag(self.expected)
        squares = own[:, None] + own - self.expected - self.expected.T
        return float(np.sqrt(max(0.0, squares[np.triu_indices(len(own), 1)].min())))


@dataclass(eq=False)
class Knowledge(Storable, kind="knowledge"):
    """Enough to fit the discriminants again after any new trial."""

    since: ClassVar[int] = 2
    sums: Sums
    prior: Floats
    """(tasks, features): the population's means, or zeros."""
    rest: int | None
    mirror: Ints | None
    """Each feature's twin, or -1, if the tasks are their own mirror image."""
    mirrored_tasks: tuple[int, ...]
    people: tuple[str, ...]
    """Those of the population who are in it."""

    @classmethod
    def beforehand(
        cls,
        tasks: Sequence[str],
        sites: Sequence[str],
        frequencies: tuple[float, ...],
        population: Population,
    ) -> Self:
        """Before any of the subject's trials. Only the hands have a prior, and only named sites."""
        bands, roles = len(band_rows(frequencies)), [role_of(task) for task in tasks]
        size = feature_count(len(sites), bands)
        sums, prior = Sums.of([], len(tasks), size), np.zeros((len(tasks), size))
        rest = roles.index(REST) if roles.count(REST) == 1 else None
        hands = roles.count(LEFT) == roles.count(RIGHT) == 1
        only_hands = None not in roles and len(set(roles)) == len(roles)
        people: tuple[str, ...] = ()
        if (
            (hands or only_hands)
            and frequencies == DEFAULT_FREQUENCIES
            and len(among(WHOLE_HEAD, sites)) >= _FEWEST_KNOWN_SITES
            and len(population)
        ):
            people, means = tuple(population.name.tolist()), population.means_at(sites)
            if not only_hands:  # nothing is known of how another task differs from rest
                means = np.outer([-1, 0, 1], means[RIGHT] - means[LEFT]) / 2
            prior = np.array([means[REST if role is None else role] for role in roles])
            scatter = packed(population.noise_at(sites)) * np.float32(_NOISE_SECONDS)
            sums = replace(sums, scatter=scatter, scatter_seconds=_NOISE_SECONDS)
        if not (hands and only_hands):
            return cls(sums, prior, rest, None, (), people)
        mirrored = tuple(roles.index(RIGHT - role) for role in roles if role is not None)
        return cls(sums, prior, rest, mirror_of(sites, bands), mirrored, people)

    def fits(self, tasks: int, features: int) -> bool:
        """Whether one that came from a file is of that many tasks and features."""
        sums, mirror = self.sums, self.mirror
        shapes = (sums.seconds.shape, sums.totals.shape, self.prior.shape, sums.scatter.shape)
        return (
            shapes
            == ((tasks,), (tasks, features), (tasks, features), (math.comb(features + 1, 2),))
            and all(
                np.isfinite(e).all() for e in (sums.seconds, sums.totals, sums.scatter, self.prior)
            )
            and bool(sums.scatter_seconds > 0 <= sums.seconds.min())
            and self.rest in (None, *range(tasks))
            and (mirror is None or (mirror.shape == (features,) and abs(mirror).max() < features))
            and (mirror is None or sorted(self.mirrored_tasks) == list(range(tasks)))
        )

    def plus(self, sums: Sums) -> Self:
        both = self.sums + sums
        fading = _MOST_SECONDS / both.scatter_seconds
        return replace(self, sums=both * fading if fading < 1 else both)

    def discriminants(self) -> Discriminants:
        """A linear discriminant between the tasks' likeliest means, against shrunk noise."""
        from scipy.linalg import cho_factor, cho_solve

        sums, noise = self.sums, self.sums.noise
        size, variance = len(noise), float(np.trace(noise)) + 1e-12
        shrinkage = size**0.5 / (size**0.5 + sums.scatter_seconds / _SHRINKAGE_SECONDS)
        noise *= 1 - shrinkage
        noise.flat[:: size + 1] += shrinkage * variance / size
        factor = cho_factor(noise, lower=True, overwrite_a=True, check_finite=False)

        def solve(rows: Floats) -> Floats:
            return cho_solve(factor, rows.T.astype(np.float32), check_finite=False).astype(float)

        centres = np.zeros_like(self.prior)
        for projection, seconds, surprise in self._contrasts():
            prior = projection @ self.prior
            centres += self._likeliest(projection, solve(prior).T, variance, seconds, surprise)
        shares = self._shares()
        centres -= shares @ centres
        # The centre of a run includes the time between trials, so the tasks may lie off it.
        seen = (sums.seconds > 0) * sums.seconds.sum() / (sums.seconds.sum() + _OFFSET_SECONDS)
        centres += shares * seen @ (sums.means - centres)
        weights = solve(centres)
        return Discriminants(
            weights, -(centres * weights.T).sum(axis=1) / 2, centres @ weights, shares
        )

    def _shares(self) -> Floats:
        """Before any trial: as much rest as tasks."""
        usual = np.ones(len(self.prior))
        if self.rest is not None:
            usual[self.rest] = len(usual) - 1
        seconds = self.sums.seconds + _SHARES_SECONDS * usual / usual.sum()
        return seconds / seconds.sum()

    def _contrasts(self) -> list[tuple[Floats, float, float]]:
        """Projections of the means: among the tasks, and between them and rest."""
        count = len(self.prior)
        active = (np.arange(count) != self.rest).astype(float)
        among_tasks = np.diag(active) - np.outer(active, active) / active.sum()
        contrasts = [
            (among_tasks, _TASKS_SECONDS, _TASKS_SURPRISE),
            (np.eye(count) - 1 / count - among_tasks, _REST_SECONDS, _REST_SURPRISE),
        ]
        return [each for each in contrasts if np.trace(each[0]) > 0.5]

    def _likeliest(
        self, projection: Floats, axes: Floats, variance: float, seconds: float, surprise: float
    ) -> Floats:
        """That part of the means. `axes` tell the prior's apart, and `seconds` is its weight."""
        prior, own = projection @ self.prior, projection @ self.sums.means
        involved, cued = np.diag(projection) > 1e-9, self.sums.seconds
        if not cued[involved].all():
            return prior
        # The variance that luck gives each task's mean, as a share of that of one window.
        luck = np.diag(projection)[involved] @ (_SECONDS_A_SAMPLE / cued[involved])
        excess = float(np.vdot(own - prior, own - prior) / (luck * variance * surprise))
        # The scarcest task limits what is known, however long the others were.
        known = min(cued.sum(), 5 * len(cued) * cued[involved].min()) * max(1.0, excess) ** 2
        if (distance := np.vdot(axes, prior)) > 0:
            strength, doubt = np.vdot(axes, own) / distance, luck / distance
            prior = prior * (1 + (strength - 1) / (1 + doubt / _SPREAD_OF_STRENGTHS**2))
        if self.mirror is not None:
            image = np.where(self.mirror < 0, own, own[list(self.mirrored_tasks)][:, self.mirror])
            own = own + (image - own) * _MIRROR_SECONDS / (2 * _MIRROR_SECONDS + known)
        return prior + (own - prior) * known / (known + seconds)
