"""What a fit cannot tell or gets wrong, and what a user should know of its series."""

from collections.abc import Collection, Iterator

import numpy as np
from scipy.stats import chi2

from poxfit.counts.counts import CASES, DEATHS, STANDARD_SERIES
from poxfit.inference.estimates import DEPLETION, Estimates
from poxfit.inference.estimation import Estimation
from poxfit.inference.fitted_model import FittedModel
from poxfit.inference.intervals import LEAST_ESS, MOST_R_HAT, CurrentRt, RtNote
from poxfit.inference.methods.multistart import Optimum
from poxfit.inference.methods.rml import PosteriorDraws
from poxfit.inference.problem import Problem
from poxfit.inference.settings import FitRequest
from poxfit.inference.transmission import spillover_share
from poxfit.intervals import FEWEST_CASES, RECENT_DAYS
from poxfit.model.analysis.disease_free import susceptible
from poxfit.model.analysis.reproduction import basic_reproduction, elasticity
from poxfit.model.spec.detection_changes import ratio_name
from poxfit.notices import Notice
from poxfit.notices.fit import FitCode, QuantityCode
from poxfit.notices.notice import aside
from poxfit.notices.pooling import PoolCode
from poxfit.notices.series import SeriesCode, Weekday
from poxfit.observation.imported import IMPORTED_RATE
from poxfit.observation.periods import Observations

FEW_CASES = 30
FEW_PERIODS = 6
R0_MATTERS = 0.1  # an elasticity

# A sound fit to level counts has an R² near 0, on either side, so the limit lies well below.
WORST_R2 = -0.25
NOTABLE_MISS = 0.2  # root mean square error over the mean count
NO_SPREAD = 0.2  # an Rt at which four cases in five must come from outside, if counts are level
MOSTLY = 0.5  # of today's infections
LEVEL = 0.7  # the least ratio of the curve's end to four weeks before that is no clear fall

FEWEST_LAGS = 4  # that a series must span, to tell whether its residuals follow one another
CORRELATED = 0.5  # residuals that follow one another less than this leave a forecast usable


def diagnose(found: Estimation, estimates: Estimates, rt: CurrentRt) -> Iterator[Notice]:
    optimum, problem, fit = found.optimum, found.optimum.problem, found.fitted_model
    yield from shape(problem.observations)
    yield from assumptions(fit, found.request)
    yield from enough_susceptible(fit, problem)
    yield from misfit(optimum, found.posterior)
    yield from worse_than_a_level_line(optimum)
    yield from spread_explained_away(optimum, fit, rt)
    yield from plausibility(fit)
    yield from identifiability(fit, estimates, found.request.estimate or ())
    yield from which_series(problem)
    yield from weekdays(problem)
    yield from detection_changes(problem, estimates)
    yield from series_misfit(optimum)
    yield from found.today.notices
    if problem.shared:
        yield PoolCode.SHARED_PARAMETERS(names=problem.shared)
    if rt.note == RtNote.TOO_FEW_CASES:
        yield FitCode.TOO_FEW_RECENT_CASES(fewest=FEWEST_CASES)


def assumptions(fit: FittedModel, request: FitRequest) -> Iterator[Notice]:
    model = fit.model
    if model.preset_assumed:
        others = [name for name in model.file.presets if name != model.preset]
        yield FitCode.PRESET_ASSUMED(
            preset=model.preset, about=aside(model.file.about), others=others
        )
    yield from model.remarks(model.values(fit.given))
    for name, quantity in model.quantities.items():
        if quantity.assumes and name in fit.given:
            changed = name in fit.estimated or fit.given[name] != model.values()[name]
            if changed:
                yield FitCode.SETTING_ASSUMES(name=name, text=quantity.assumes)
    chosen = {*request.set, *request.uncertain, *fit.estimated}
    if examples := [n for n, q in model.quantities.items() if q.example and n not in chosen]:
        yield FitCode.EXAMPLE_VALUES(names=examples)
    if request.population is not None and "population" not in model.quantities:
        yield FitCode.POPULATION_UNUSED()
    if "population" in model.quantities and "population" not in fit.given:
        people = fit.best.values["population"][0]
        yield FitCode.POPULATION_ASSUMED(people=people)
    if "detection" not in fit.given and fit.best.values["detection"][0] == 1:
        yield FitCode.FULL_DETECTION_ASSUMED()


def enough_susceptible(fit: FittedModel, problem: Problem) -> Iterator[Notice]:
    people = sum(fit.best.values[name][0] for name in susceptible(fit.model, fit.best.values))
    if 0 < people < problem.people_needed:
        yield FitCode.TOO_FEW_SUSCEPTIBLE(cases=problem.people_needed, people=people)


def identifiability(
    fit: FittedModel, estimates: Estimates, asked: Collection[str]
) -> Iterator[Notice]:
    """A model file gives a prior where it expects counts to tell little, so that is no news.

    It is, for a parameter that the user `asked` to have estimated.
    """
    entries = estimates.parameters
    by_prior = {name for name, each in entries.items() if each.prior and name not in asked}
    status = {name: each.status for name, each in entries.items() if name in fit.estimated}
    if estimates.detection_hidden and "detection" not in by_prior:
        yield FitCode.DETECTION_UNIDENTIFIED()
    elif "detection" in fit.estimated and estimates.attack_rate >= DEPLETION:
        yield FitCode.DETECTION_FROM_DEPLETION(attack_rate=estimates.attack_rate)
    loose = [name for name in status if status[name] == "unidentified"]
    if names := [name for name in loose if name not in by_prior]:
        yield FitCode.UNIDENTIFIED(names=names)
    if names := [name for name in status if status[name] == "at_bound"]:
        yield FitCode.AT_BOUND(names=names)
    if names := _deciding_r0(fit, [name for name in fit.estimated if name in loose]):
        yield FitCode.R0_UNIDENTIFIED(names=names)


def _deciding_r0(fit: FittedModel, names: Collection[str]) -> list[str]:
    return [n for n in names if abs(elasticity(fit.model, fit.given, n)) > R0_MATTERS]


def _with_unit(value: float, unit: str) -> Notice:
    if unit == "share":
        return QuantityCode.AS_PERCENT(value=100 * value)
    if unit != "days":
        return QuantityCode.AS_NUMBER(value=value)
    if value > 730:
        return QuantityCode.AS_YEARS(value=value / 365.25)
    return QuantityCode.AS_ONE_DAY() if f"{value:.3g}" == "1" else QuantityCode.AS_DAYS(value=value)


def plausibility(fit: FittedModel) -> Iterator[Notice]:
    model = fit.model
    for name, check in model.file.plausible.items():
        with np.errstate(all="ignore"):
            value = np.ravel(check.value.evaluate(fit.best.values))[0]
        value *= model.days if check.unit == "days" else 1
        if not check.range[0] <= value <= check.range[1]:
            low, high = (_with_unit(end, check.unit) for end in check.range)
            yield FitCode.IMPLAUSIBLE(
                name=name, value=_with_unit(value, check.unit), low=low, high=high
            )


def misfit(optimum: Optimum, posterior: PosteriorDraws) -> Iterator[Notice]:
    problem, laplace = optimum.problem, optimum.laplace
    cases = problem.counts[problem.series == 0]
    informative, unknowns = np.count_nonzero(problem.counts), len(problem.choices.estimated)
    if len(cases) < FEW_PERIODS or cases.sum() < FEW_CASES or informative < 2 * laplace.freedom:
        yield FitCode.TOO_LITTLE_DATA(
            cases=round(cases.sum()), periods=len(cases), estimated=unknowns
        )
    if not optimum.converged:
        yield FitCode.NOT_CONVERGED()
    if posterior.failed:
        yield FitCode.FAILED_DRAWS(count=posterior.failed)
    if (chains := posterior.convergence) and not chains.reached:
        yield FitCode.CHAINS_NOT_CONVERGED(**dict(chains), most=MOST_R_HAT, least=LEAST_ESS)
    residuals = optimum.deviance_residuals[problem.series == 0]
    if len(cases) >= FEW_PERIODS and (correlation := _autocorrelation(residuals, lag=1)):
        yield FitCode.AUTOCORRELATED_RESIDUALS(correlation=correlation)
    if laplace.dispersion[0] < 1:
        yield FitCode.OVERDISPERSED()


def shape(seen: Observations) -> Iterator[Notice]:
    known = ~np.isnan(seen.main_counts)
    cases, ends = seen.main_counts[known], seen.t1[known]
    days = (seen.t1 - seen.t0)[known] * seen.clock.days
    rates = cases / days
    top = rates.argmax()
    if cases[top] >= FEW_CASES and len(cases) > 2 and rates[top] > 10 * np.delete(rates, top).max():
        day = seen.clock.date(ends[top] - 0.5 / seen.clock.days)
        yield FitCode.SPIKE(cases=cases[top], end=day)
        return
    # Cases in each three weeks. A trough far below a peak on either side parts two waves.
    edges = np.append(0, days.cumsum())
    level = np.diff(np.interp(np.arange(0, edges[-1], 21), edges, np.append(0, cases.cumsum())))
    peaks = np.minimum(np.maximum.accumulate(level), np.maximum.accumulate(level[::-1])[::-1])
    if ((peaks >= 2 * FEW_CASES) & (peaks > 5 * level)).any():
        yield FitCode.SEVERAL_WAVES()


def worse_than_a_level_line(optimum: Optimum) -> Iterator[Notice]:
    """By R² against a constant rate, where the misses are also large and beyond chance."""
    cases, mean, lengths = _main_series(optimum)
    error = np.sum((cases - mean) ** 2)
    level_error = np.sum((cases - lengths * cases.sum() / lengths.sum()) ** 2)
    pearson = np.sum((cases - mean) ** 2 / ((cases + mean) / 2))
    if (
        error > (1 - WORST_R2) * level_error
        and np.sqrt(error / len(cases)) > NOTABLE_MISS * cases.mean()
        and pearson > chi2.isf(0.001, len(cases))
    ):
        yield FitCode.WORSE_THAN_LEVEL(miss=np.sqrt(error / len(cases)), mean=cases.mean())


def spread_explained_away(optimum: Optimum, fit: FittedModel, rt: CurrentRt) -> Iterator[Notice]:
    """Level counts put down to infections from outside, which counts cannot tell from Rt near 1.

    It is no fault where the model file, the user or imported cases say that spread is that low.
    """
    if rt.value is None or rt.value >= NO_SPREAD or IMPORTED_RATE in fit.model.quantities:
        return
    problem = optimum.problem
    state = fit.model.solve(problem.observations.t1[-1:], fit.best.values, fit.best.courses)
    if spillover_share(state, fit.best, of_all=True)[0] < MOSTLY:
        return
    _, mean, lengths = _main_series(optimum)
    rates, ends = mean / lengths, lengths.cumsum() * fit.clock.days
    if rates[-1] < LEVEL * np.interp(ends[-1] - RECENT_DAYS, ends, rates):
        return
    free = _deciding_r0(fit, fit.estimated)
    before_the_data = {}
    for name in free:
        centre = problem.prior(name, fit.best.values)[0] if name in problem.with_prior else None
        scale = problem.unknowns.scales[name]
        before_the_data[name] = scale.high if centre is None else scale.value(centre)
    expected = fit.model.values(fit.given | before_the_data)
    if free and not basic_reproduction(fit.model, expected).observed[0] < 2 * NO_SPREAD:
        yield FitCode.SPREAD_EXPLAINED_AWAY(rt=rt.value)


def _main_series(optimum: Optimum) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The counts, the best curve, and each period's length times its share reported so far."""
    problem = optimum.problem
    seen, main = problem.observations, problem.series == 0
    share = problem.reported.share[main]
    lengths = (seen.t1 - seen.t0)[problem.known[seen.main]]
    return problem.counts[main], optimum.expected[main], lengths * share


def _further(problem: Problem) -> list[str]:
    usual = {*STANDARD_SERIES, *problem.model.stratification.parts}
    return [name for name in problem.model.file.observe if name not in usual]


def which_series(problem: Problem) -> Iterator[Notice]:
    observe, further = problem.model.file.observe, _further(problem)
    if missing := [n for n in further if n not in problem.known and not observe[n].optional]:
        yield SeriesCode.SERIES_WITHOUT_COUNTS(series=missing)
    if CASES not in problem.known:
        yield SeriesCode.FITTED_WITHOUT_CASES(series=list(problem.known))
    elif problem.known.keys() & further:
        about = aside(observe[CASES].about)
        yield SeriesCode.SERIES_FITTED_TOGETHER(series=list(problem.known), about=about)


def weekdays(problem: Problem) -> Iterator[Notice]:
    seen, names = problem.observations, list(Weekday)
    for series, pattern in seen.weekdays.items():
        if series not in problem.model.stratification.parts:
            from_monday = np.roll(pattern.factors, seen.clock.start.weekday())
            yield SeriesCode.WEEKDAY_PATTERN(
                series=series,
                least=from_monday.min(),
                most=from_monday.max(),
                quietest=names[from_monday.argmin()](),
                busiest=names[from_monday.argmax()](),
            )


def detection_changes(problem: Problem, estimates: Estimates) -> Iterator[Notice]:
    seen = problem.observations
    for day in problem.model.detection_changes:
        if (name := ratio_name(day)) not in problem.choices.estimated:
            continue
        ratio, time = estimates.parameters[name], seen.clock.time(day)
        if seen.t0[0] < time < seen.t1[-1]:
            yield SeriesCode.DETECTION_CHANGED(
                day=day, value=ratio.value, low=ratio.low, high=ratio.high
            )
        else:
            yield SeriesCode.DETECTION_CHANGE_UNSEEN(day=day, name=name)


def series_misfit(optimum: Optimum) -> Iterator[Notice]:
    problem, further = optimum.problem, _further(optimum.problem)
    if not problem.known.keys() & further:
        return
    for position, name in enumerate(problem.known):
        residuals, lag = optimum.deviance_residuals[problem.series == position], 1
        # The same people are counted day after day in a level, so its errors run on anyway.
        if problem.model.file.observe[name].is_level:
            lag = max(round(RECENT_DAYS / problem.observations.typical_days), 1)
        is_checked = name in (DEATHS, *further) and len(residuals) >= FEWEST_LAGS * lag + 4
        if is_checked and _autocorrelation(residuals, lag) > CORRELATED:
            yield SeriesCode.SERIES_MISFIT(series=name)


def _autocorrelation(residuals: np.ndarray, lag: int) -> float:
    """0 unless it is beyond chance, one-sided at about 1%. Slight misses do not count."""
    if not np.mean(residuals**2) > 0.25:
        return 0.0
    correlation = residuals[lag:] @ residuals[:-lag] / (residuals @ residuals)
    return correlation if correlation > 2.3 / np.sqrt(len(residuals)) else 0.0
