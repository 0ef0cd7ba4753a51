"""Fit every family to one sample, rank them, and pick the best."""

import math
from collections.abc import Iterator

import numpy as np

from roundsman.logs.fitting.families import Law, fit_exponential, fit_two_parameters
from roundsman.logs.fitting.goodness import NORMAL_95, judge, mean_margin
from roundsman.logs.fitting.holding import held_to_sample
from roundsman.logs.fitting.hyperexponential import fit_hyperexponential
from roundsman.logs.fitting.life_table import COARSE, Hazard, LifeTable
from roundsman.logs.fitting.samples import Sample
from roundsman.models.base import Floats
from roundsman.models.distributions import Distribution, Empirical
from roundsman.models.logs.times import Candidate, DroppedFamily, QuantilePair, TimeFit

_PLOT_POINTS = 50
_STRONG_EVIDENCE = 10
"""The lead in BIC by which a family must beat the exponential, where the log cannot show the tail."""
_LIGHT_TAILED = ("exponential", "erlang", "gamma", "weibull")
_UNSEEN_TAIL = 0.25
_WIDEST = 4
"""The largest squared coefficient of variation of a light tail."""


def fit_sample(sample: Sample) -> TimeFit:
    """Describe a sample by the candidate of lowest BIC that is not rejected, or else by itself."""
    times = sample.complete
    table = LifeTable(sample)
    laws = {law.name: law for law in _laws(sample, table, (2, 3))} if times.any() else {}
    fitted = [law for law in laws.values() if law.limit is None]
    candidates = _candidates(sample, table, fitted, _PLOT_POINTS)
    chosen = _best(candidates, sample)
    best = _distribution(chosen, sample)
    if len(times) < 2 or not times.any():
        margin = None
    elif sample.is_short and sample.time_per_breakdown:  # The mean is then as sure as a Poisson count.
        margin = NORMAL_95 * best.mean_time * math.sqrt(sample.time_per_breakdown / sample.total)
    elif chosen:
        margin = mean_margin(laws[chosen.name], table)
    else:
        margin = NORMAL_95 * best.mean_time * math.sqrt(max(best.squared_cv, 0) / (len(times) - 1))
    return TimeFit(
        count=len(times),
        censored=len(sample.censored),
        mean=float(times.mean()),
        cv=float(times.std(ddof=1) / times.mean()) if len(times) > 1 and times.any() else None,
        resolution=sample.step,
        best=best,
        candidates=candidates,
        mean_margin=margin,
        dropped=[
            DroppedFamily(name=name, reason=f"The likelihood has no maximum before {law.limit}, the limit.")
            for name, law in laws.items()
            if law.limit
        ],
    )


def best_distribution(sample: Sample) -> Distribution:
    """Give only the `best` of a sample, sooner: on coarse cells, and with a mixture only where it can win."""
    table, times = LifeTable(sample, COARSE), sample.complete
    branches = (2,) if times.std() > times.mean() else ()
    laws = [law for law in _laws(sample, table, branches) if law.limit is None] if times.any() else []
    return _distribution(_best(_candidates(sample, table, laws, plot_points=0), sample), sample)


def _distribution(chosen: Candidate | None, sample: Sample) -> Distribution:
    """Where the likelihood cannot tell the mean of an uptime, it is the running time per breakdown."""
    found = chosen.distribution if chosen else _empirical(sample)
    return (
        held_to_sample(found, sample)
        if sample.is_short or (sample.has_many_unfinished and not chosen)
        else found
    )


def _best(candidates: list[Candidate], sample: Sample) -> Candidate | None:
    """Take the first candidate that is not rejected. A gamma must beat its special case, the Erlang, by the
    BIC penalty of one parameter.

    Machines that did not break down again can pass for a long tail that nobody has seen. So an uptime whose
    mean is far above the running time per breakdown is passed over. In a short log only families with a light
    tail are taken, and the exponential unless the evidence against it is strong.
    """
    count = len(sample.complete)
    accepted = [candidate for candidate in candidates if candidate.goodness_of_fit.verdict != "rejected"]
    if sample.has_many_unfinished and not sample.is_short and (mean := sample.time_per_breakdown):
        accepted = [one for one in accepted if one.distribution.mean_time <= (1 + _UNSEEN_TAIL) * mean]
    if sample.is_short:
        light = [
            candidate
            for candidate in accepted
            if candidate.distribution.type in _LIGHT_TAILED and candidate.distribution.squared_cv <= _WIDEST
        ]
        exponential = next(candidate for candidate in candidates if candidate.name == "exponential")
        if light and exponential.bic < light[0].bic + _STRONG_EVIDENCE:
            return exponential
        accepted = light
    if accepted and accepted[0].distribution.type == "gamma":
        for other in accepted:
            if other.distribution.type == "erlang" and other.bic < accepted[0].bic + math.log(count):
                return other
    return accepted[0] if accepted else None


def _laws(sample: Sample, table: LifeTable, mixtures: tuple[int, ...]) -> Iterator[Law]:
    """Fit each family that has fewer parameters than the sample has distinct values, and half its size."""
    most_parameters = min(len(np.unique(sample.complete)) - 1, len(sample.complete) // 2)
    exponential = fit_exponential(sample, table)
    yield exponential
    mean = exponential.distribution.mean_time
    if most_parameters >= 2:
        yield from fit_two_parameters(sample, table, mean)
    for branches in mixtures:
        if most_parameters >= 2 * branches - 1:
            yield fit_hyperexponential(sample, table, mean, branches)


def _candidates(sample: Sample, table: LifeTable, laws: list[Law], plot_points: int) -> list[Candidate]:
    """Judge each law, and rank them by the Bayesian information criterion."""
    count, candidates = len(sample.complete), []
    points = min(count, plot_points)
    shares = (np.arange(points) + 0.5) / max(points, 1)
    observed = _observed_quantiles(sample, shares)
    shares = shares[: len(observed)]
    for law in laws:
        log_likelihood = table.log_likelihood(law.hazard)
        fitted = _fitted_quantiles(law.hazard, shares, law.distribution.mean_time)
        candidate = Candidate(
            name=law.name,
            distribution=law.distribution,
            log_likelihood=log_likelihood,
            bic=law.parameters * math.log(count) - 2 * log_likelihood,
            goodness_of_fit=judge(law, sample, table),
            quantiles=[
                QuantilePair(probability=share, observed=seen, fitted=value)
                for share, seen, value in zip(
                    shares.tolist(), observed.tolist(), fitted.tolist(), strict=True
                )
            ],
        )
        candidates.append(candidate)
    return sorted(candidates, key=lambda candidate: candidate.bic)


def _observed_quantiles(sample: Sample, shares: Floats) -> Floats:
    """Return Kaplan and Meier's quantiles for ascending shares, as far as censoring lets them be known."""
    times, ended = np.unique(sample.complete, return_counts=True)
    cut_off = np.searchsorted(np.sort(sample.censored), times)
    at_risk = len(sample.complete) + len(sample.censored) - (np.cumsum(ended) - ended) - cut_off
    found = np.searchsorted(1 - np.cumprod(1 - ended / at_risk), shares - 1e-12)
    quantiles: Floats = times[found[found < len(times)]]
    return quantiles


def _fitted_quantiles(hazard: Hazard, shares: Floats, mean: float) -> Floats:
    """Bisect the logarithm of the time."""
    logs: Floats = np.full(len(shares), math.log(mean))
    wanted, stride = -np.log1p(-shares), 32.0
    while stride > 1e-7 and len(shares):
        logs += np.where(hazard(np.exp(logs)) < wanted, stride, -stride)
        stride /= 2
    return np.exp(logs)


def _empirical(sample: Sample) -> Empirical:
    """Use the observations. With censoring, which leaves them too short, use evenly spaced quantiles.

    Past the longest time seen, what is left of the distribution goes on at the sample's overall rate.
    """
    if not len(sample.censored):
        return Empirical(samples=np.sort(sample.complete).tolist())
    size = len(sample.complete) + len(sample.censored)
    known = _observed_quantiles(sample, (np.arange(size) + 0.5) / size)
    beyond = size - len(known)
    mean = sample.total / len(sample.complete)
    longest = max(sample.complete.max(), sample.censored.max())
    tail = longest - mean * np.log1p(-(np.arange(beyond) + 0.5) / max(beyond, 1))
    return Empirical(samples=np.append(known, tail).tolist())
