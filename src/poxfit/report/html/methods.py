"""A methods paragraph that says what was done in this analysis, and nothing else."""

from collections.abc import Iterator

from poxfit import __version__
from poxfit.inference.settings import STRETCH
from poxfit.interventions.result import ScenarioResult
from poxfit.language import say, term
from poxfit.notices import sentence
from poxfit.notices.pooling import PoolCode
from poxfit.notices.series import SeriesCode
from poxfit.observation.roles import FITTED_ROLES, POOLED
from poxfit.report import wording
from poxfit.report.results import Results
from poxfit.report.sections.measures import outlook
from poxfit.tables import days_in

_R0 = "van den Driessche and Watmough 2002, doi:10.1016/S0025-5564(02)00108-6"
_PROFILES = "Raue et al. 2009, doi:10.1093/bioinformatics/btp358"
_SCORE = "Bracher et al. 2021, doi:10.1371/journal.pcbi.1008618"
_PRCC = "Marino et al. 2008, doi:10.1016/j.jtbi.2008.04.011"
_SALIB = "Herman and Usher 2017, doi:10.21105/joss.00097"


class Methods:
    def __init__(self, results: Results, seed: int) -> None:
        self.results, self.references = results, list[str]()
        parts = self._model(seed), self._estimation(), self._counts(), self._measures()
        self.paragraph = " ".join(each for part in parts for each in part if each)

    def _cite(self, *sources: str) -> str:
        numbers = range(len(self.references) + 1, len(self.references) + len(sources) + 1)
        self.references += sources
        return f" [{', '.join(map(str, numbers))}]" if sources else ""

    def _model(self, seed: int) -> Iterator[str]:
        results, fit, model = self.results, self.results.fit, self.results.model
        used = results.table("fitted")[results.table("fitted")["role"].isin(FITTED_ROLES)]
        yield say(
            "We fitted a deterministic compartmental model ({model}){sources} to reported "
            "{series:and} per {span} in {place}, from {start} to {end}, with poxfit {version} "
            "(seed {seed}).",
            model=[each for each in (fit.model, fit.preset) if each],
            sources=self._cite(*map(term, model.file.sources)),
            series=list(map(term, used["series"].unique())),
            span=wording.span(wording.common_length(days_in(used))),
            place=results.title,
            start=wording.day(fit.start),
            end=wording.day(used["end"].max()),
            version=__version__,
            seed=seed,
        )
        if model.file.discrete:
            yield say("It is in discrete time.")
        if POOLED in set(used["role"]):
            yield say("Periods whose reports came early, late or all at once were pooled.")
        parts = model.stratification.parts
        observe = {it: model.file.observe[it] for it in used["series"].unique() if it not in parts}
        if delayed := [term(name) for name, each in observe.items() if each.delay]:
            yield say("Events were convolved with a gamma delay for {series:and}.", series=delayed)
        if staying := [term(name) for name, each in observe.items() if each.stay]:
            yield say(
                "The length of stay behind {series:and} was gamma distributed.", series=staying
            )
        if fit.has(SeriesCode.WEEKDAY_PATTERN):
            yield say("A weekday pattern was allowed for.")
        if days := list(map(wording.day, fit.detection_changes)):
            yield say("The detection of cases changed in a step on {days:and}.", days=days)

    def _estimation(self) -> Iterator[str]:
        fit = self.results.fit
        if names := list(self.results.table("profiles")["parameter"].unique()):
            yield from self._search(names)
        else:
            yield say("No parameter was estimated.")
        if loose := [name for name, each in fit.parameters.items() if each.uncertain and each.used]:
            yield say("Intervals carry the uncertainty of {names:and} (not fitted).", names=loose)
        yield from (sentence(it) for it in fit.notices if it.code is PoolCode.SHARED_PARAMETERS)
        yield say(
            "Reproduction numbers are those of the observed host, from the next-generation "
            "matrix{source}.",
            source=self._cite(_R0),
        )

    def _search(self, names: list[str]) -> Iterator[str]:
        fit = self.results.fit
        quantities = self.results.model.changing_detection(fit.detection_changes).quantities
        how = say("a negative binomial likelihood with estimated dispersion")
        draws = say("refits to randomly perturbed residuals (randomised maximum likelihood)")
        if fit.loss == "cumulative":
            how = say("least squares on running totals")
            draws = say("refits to counts that were simulated anew (a parametric bootstrap)")
        if chains := fit.mcmc:
            draws = say(
                "differential evolution Markov chains (emcee; R-hat at most {r_hat:.2f}, "
                "effective sample size at least {size:,.0f})",
                r_hat=chains.r_hat,
                size=chains.ess,
            )
        if fit.noise and fit.loss != "cumulative" and not any(fit.dispersion.values()):
            how = say("least squares")
        yield say(
            "We estimated {names:and} by {method}, from several starting points.",
            names=names,
            method=how,
        )
        if fit.noise:
            yield say("The noise of {series:and} was Gaussian.", series=list(map(term, fit.noise)))
        if priors := [name for name in names if quantities[name].prior]:
            yield say("There was a prior on {names:and}.", names=priors)
        if doubts := [
            f"{n} ({wording.percent(quantities[n].doubt)})" for n in priors if quantities[n].doubt
        ]:
            yield say(
                "We allowed a chance that the prior on {names:or} is far off, and in that case "
                "made it {times:g} times as wide.",
                names=doubts,
                times=STRETCH,
            )
        if varying := [name for name in names if quantities[name].varies]:
            yield say("We let {names:and} follow a random walk on the log scale.", names=varying)
        if doubts or varying:
            yield say(
                "The alternatives were weighed by Laplace's approximation to the evidence: "
                "point estimates are those of the likeliest, and intervals mix them all."
            )
        yield say("Intervals (95%) come from {method}.", method=draws)
        yield say(
            "Identifiability was judged by profile likelihood{source}.",
            source=self._cite(_PROFILES),
        )

    def _counts(self) -> Iterator[str]:
        if not (situation := (results := self.results).situation):
            return
        yield say(
            "Growth, the nowcast and the forecast come from one state-space model of log "
            "incidence with negative binomial counts, and no model of transmission. Today's "
            "growth has a prior with no direction; in the forecast, growth fades as it did "
            "in other outbreaks."
        )
        if situation.nowcast:
            yield say("Unfinished counts were taken as an uncertain share of the final ones.")
        adjusts = results.fit.loss != "cumulative" and not results.fit.noise
        if adjusts and not results.fit.detection_changes:
            yield say("Today's Rt was held to that growth, through the generation interval.")
        if results.whole and "pool" in results.whole.stages:
            yield say("The places' forecasts were scaled to add up to that of the whole.")
        if len(tried := results.table("backtest")):
            yield say(
                "Forecasts were tested by refitting at {dates:earlier date|earlier dates}, and "
                "scored by the weighted interval score{source} relative to a baseline that repeats "
                "the last count.",
                dates=tried["origin"].nunique(),
                source=self._cite(_SCORE),
            )

    def _measures(self) -> Iterator[str]:
        results = self.results
        if len(results.table("scenarios")):
            yield say(
                "Scenarios were compared with no change on the same parameter draws, up to {end}.",
                end=wording.day(results.horizon),
            )
            yield outlook(results.scenarios)
        if len(results.table("prcc")):
            yield say(
                "Sensitivity was measured by partial rank correlation over {draws:,} Latin "
                "hypercube draws, with a dummy parameter as the noise floor{source}.",
                draws=results.of("sensitivity", ScenarioResult).draws,
                source=self._cite(_PRCC),
            )
        if len(results.table("sobol")):
            yield say("It was also measured by Sobol indices{source}.", source=self._cite(_SALIB))
