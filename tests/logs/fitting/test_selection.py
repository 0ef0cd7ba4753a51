"""The fits against the laws that made their samples, and against SciPy's."""

import numpy as np
import pytest
from scipy import stats

from roundsman.logs.fitting.families import fit_exponential
from roundsman.logs.fitting.goodness import judge
from roundsman.logs.fitting.hyperexponential import fit_hyperexponential
from roundsman.logs.fitting.life_table import LifeTable
from roundsman.logs.fitting.samples import Sample
from roundsman.logs.fitting.selection import fit_sample
from roundsman.models.distributions import (
    Erlang,
    Exponential,
    Gamma,
    Hyperexponential,
    Lognormal,
    Uniform,
    Weibull,
)

MINUTE = 1 / 60
TWO_BRANCHES = Hyperexponential(probabilities=[0.8, 0.2], means=[1.0, 8.0])
LAWS = [
    Exponential(mean=2),
    Erlang(mean=2, phases=3),
    Gamma(mean=2, cv=1.6),
    Gamma(mean=2, cv=0.63),
    Lognormal(mean=2, cv=0.9),
    Weibull(shape=2.5, scale=3),
    Weibull(shape=0.7, scale=3),
    TWO_BRANCHES,
    Hyperexponential(probabilities=[0.5, 0.35, 0.15], means=[0.1, 1.0, 12.0]),
]


def logged(law, size, step=MINUTE, cut_off=None, seed=1):
    """Read each time off a rounded clock. With `cut_off`, watch each for an exponential time of that mean."""
    rng = np.random.default_rng(seed)
    times = law.sampler()(rng, size)
    watched = rng.exponential(cut_off, size) if cut_off else np.inf
    lengths = step * np.floor(np.minimum(times, watched) / step + rng.random(size))
    return Sample(lengths[times < watched], step, censored=lengths[times >= watched])


def candidate(fit, name):
    return next(candidate for candidate in fit.candidates if candidate.name == name)


def parameters(law):
    return np.hstack(list(law.model_dump(exclude={"type"}).values()))


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law.type)
@pytest.mark.parametrize(
    ("step", "cut_off"),
    [
        pytest.param(1 / 3600, None, marks=pytest.mark.long),
        pytest.param(0.1, None, marks=pytest.mark.long),
        (MINUTE, 12),
    ],
)
def test_each_family_is_recovered(law, step, cut_off):
    fit = fit_sample(logged(law, 20_000, step, cut_off))
    assert fit.best.type == law.type
    assert parameters(fit.best) == pytest.approx(parameters(law), rel=0.1 if law.type[0] == "h" else 0.03)
    assert [c.bic for c in fit.candidates] == sorted(c.bic for c in fit.candidates)
    assert len(fit.candidates) + len(fit.dropped) == 7


def test_zhangs_interarrival_law_is_recovered_as_a_distribution_function():
    """Its branches are too alike for their parameters to be told apart."""
    zhang = Hyperexponential(probabilities=[0.15, 0.54, 0.31], rates=[0.2553, 0.907, 0.5395])
    best, times = fit_sample(logged(zhang, 50_000)).best, np.linspace(0, 30, 301)

    def survival(law):
        means, shares = law.branches()
        return shares @ np.exp(-times / means[:, None])

    assert best.type == "hyperexponential"
    assert np.abs(survival(best) - survival(zhang)).max() < 0.005


@pytest.mark.parametrize("cut_off", [None, 5])
def test_the_likelihood_and_its_maximum_agree_with_scipy(cut_off):
    sample = logged(Weibull(shape=1.6, scale=2), 400, 1e-5, cut_off)
    fit, data = fit_sample(sample), stats.CensoredData(sample.complete, right=sample.censored)
    theirs = {}
    for name, family in (
        ("gamma", stats.gamma),
        ("lognormal", stats.lognorm),
        ("Weibull", stats.weibull_min),
    ):
        law, ours = family(*family.fit(data, floc=0)), candidate(fit, name)
        assert ours.distribution.mean_time == pytest.approx(law.mean(), rel=0.002)
        assert ours.distribution.squared_cv == pytest.approx(law.var() / law.mean() ** 2, rel=0.005)
        shares, fitted = np.transpose([(pair.probability, pair.fitted) for pair in ours.quantiles])
        assert fitted == pytest.approx(law.ppf(shares), rel=0.005)
        theirs[name] = (
            law.logpdf(sample.complete).sum() + law.logsf(sample.censored).sum() - ours.log_likelihood
        )
    assert np.ptp(list(theirs.values())) < 0.2  # Densities and probabilities differ by one constant.
    shares, observed = np.transpose([(pair.probability, pair.observed) for pair in ours.quantiles])
    assert stats.ecdf(data).cdf.evaluate(observed) == pytest.approx(shares + 0.005, abs=0.0051)


@pytest.mark.parametrize(("step", "cut_off"), [(MINUTE, None), (0.5, None), (0.25, 6)])
@pytest.mark.long
def test_p_values_are_uniform_although_parameters_were_fitted(step, cut_off):
    p_values = []
    for seed in range(120):
        sample = logged(TWO_BRANCHES, 300, step, cut_off, seed)
        table = LifeTable(sample)
        law = fit_hyperexponential(sample, table, sample.complete.mean(), 2)
        p_values.append(judge(law, sample, table).p_value)
    assert stats.kstest(p_values, "uniform").pvalue > 0.01


def test_unfinished_times_shorter_than_every_finished_one_count_as_they_are():
    rng = np.random.default_rng(1)
    sample = Sample(
        np.round(rng.uniform(900, 1500, 30), 2), 0.01, censored=np.round(rng.uniform(1, 800, 200), 2)
    )
    fit, data = fit_sample(sample), stats.CensoredData(sample.complete, right=sample.censored)
    # An exponential's likeliest mean is all the time observed over the number of times that ended.
    assert candidate(fit, "exponential").distribution.mean == pytest.approx(sample.total / 30, rel=0.002)
    shape, _, scale = stats.weibull_min.fit(data, 5, floc=0, scale=1200)
    assert parameters(candidate(fit, "Weibull").distribution) == pytest.approx([shape, scale], rel=0.01)


def test_a_search_that_ends_at_a_bound_is_dropped_with_the_reason():
    """The likeliest lognormal has a cv of about exp(4.5^2 / 2) = 25,000, and a request allows 100."""
    times = np.round(np.random.default_rng(1).lognormal(0, 4.5, 300), 9)
    fit = fit_sample(Sample(times, 1e-9))
    assert "cv reaches 99.9" in {family.name: family.reason for family in fit.dropped}["lognormal"]
    assert "lognormal" not in [candidate.name for candidate in fit.candidates]


def test_nearly_constant_times_are_fitted_within_the_bounds():
    times = np.round(np.random.default_rng(1).normal(100, 0.05, 200), 4)
    gamma = candidate(fit_sample(Sample(times, 1e-4)), "gamma").distribution
    assert gamma.cv == pytest.approx(times.std() / times.mean(), rel=0.3)


@pytest.mark.parametrize("law", [LAWS[0], LAWS[1], LAWS[5], TWO_BRANCHES], ids=lambda law: law.type)
def test_the_margin_of_the_mean_is_that_of_a_plain_average(law):
    """In these families the likeliest mean is the average, or all but as precise."""
    fit = fit_sample(logged(law, 3000))
    assert fit.mean_margin == pytest.approx(1.96 * fit.mean * fit.cv / 3000**0.5, rel=0.06)


def test_the_margin_of_a_censored_exponential_goes_by_the_times_that_ended():
    fit = fit_sample(logged(LAWS[0], 3000, cut_off=1))
    assert fit.mean_margin == pytest.approx(1.96 * fit.best.mean / fit.count**0.5, rel=0.02)


def test_a_clock_far_coarser_than_the_time_still_gives_its_mean():
    sample = logged(Exponential(mean=3), 20_000, step=24)
    assert np.mean(sample.complete == 0) > 0.85
    assert fit_exponential(sample, LifeTable(sample)).distribution.mean == pytest.approx(3, rel=0.05)


def test_lengths_rounded_to_the_nearest_step():
    times = Lognormal(mean=1, cv=1).sampler()(np.random.default_rng(1), 20_000)
    best = fit_sample(Sample(np.round(2 * times) / 2, 0.5, from_clocks=False)).best
    assert (best.type, parameters(best)) == ("lognormal", pytest.approx([1, 1], rel=0.03))


def test_where_nothing_fits_the_observations_stand():
    rng = np.random.default_rng(1)
    times = np.round(np.append(rng.normal(1, 0.1, 150), rng.normal(6, 0.5, 150)), 2)
    fit = fit_sample(Sample(times, 0.01))
    assert {candidate.goodness_of_fit.verdict for candidate in fit.candidates} == {"rejected"}
    assert fit.best.samples == sorted(times)


def test_an_empirical_law_allows_for_censoring():
    fit = fit_sample(logged(Uniform(low=0, high=10), 10_000, cut_off=10))
    assert fit.mean < 4.4
    assert (fit.best.type, fit.best.mean_time) == ("empirical", pytest.approx(5, rel=0.02))


def test_a_deviation_too_small_to_matter_does_not_reject_a_long_sample():
    for shape, verdict in ((1.015, "close"), (1.1, "rejected")):
        fit = fit_sample(logged(Weibull(shape=shape, scale=2), 200_000))
        assert candidate(fit, "exponential").goodness_of_fit.verdict == verdict


@pytest.mark.parametrize("times", [[0, 0, 0], [2] * 100, [2, 3] * 50])
def test_a_few_repeated_values_are_kept_as_they_are(times):
    assert fit_sample(Sample(np.array(times, dtype=float), 1)).best.samples == sorted(times)
