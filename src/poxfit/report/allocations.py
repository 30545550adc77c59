"""The splits of a stock of doses, as the page, its figure and the brief all tell them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from poxfit.counts.counts import DEATHS
from poxfit.interventions.allocation.result import BEST, BY_CASES, BY_POPULATION, RULES, Allocation
from poxfit.language import say, spaced
from poxfit.report.results import Results

STAGE = "allocate"
# By the share of draws in which the best plan does as well as each rule of thumb.
FIRM, FAIRLY_FIRM = 0.9, 0.7
MOST_UNKNOWN = 0.1  # of a rule's doses: with more of unknown effect, the comparison is not fair


@dataclass(frozen=True, eq=False)
class Split:
    results: Results  # of the entry

    @property
    def found(self) -> Allocation:
        return self.results.of(STAGE, Allocation)

    @property
    def title(self) -> str:
        """The entry's name among places, and the place's among its levels."""
        return self.results.place if self.found.stratum else self.results.name

    @cached_property
    def order(self) -> list[int]:
        """Places by their doses, the best plan's first. Levels stay as they were given."""
        found, every = self.found, range(len(self.found.where))
        doses = [found.scores[plan].doses for plan in (BEST, BY_CASES, BY_POPULATION)]
        return list(every) if found.stratum else sorted(every, key=lambda i: [-d[i] for d in doses])

    def served(self, plan: str) -> list[tuple[str, int]]:
        """Those who get doses, the most first."""
        each = zip(self.found.where, self.found.scores[plan].doses, strict=True)
        return sorted(((name, doses) for name, doses in each if doses), key=lambda it: -it[1])

    @property
    def kind(self) -> str:
        stratum = self.found.stratum
        return spaced(stratum).capitalize() if stratum else say("Place")

    @property
    def averted(self) -> str:
        deaths = self.found.avert == DEATHS
        return say("Reported deaths averted") if deaths else say("Reported cases averted")

    @property
    def firmness(self) -> str:
        chance = min(self.found.scores[rule].best_no_worse for rule in RULES)
        unknown = max(self.found.scores[rule].unassessed for rule in RULES) / self.found.stock
        if unknown > MOST_UNKNOWN:
            return say("The choice is not firm: too many places could not be assessed.")
        if chance >= FIRM:
            return say("The choice is firm.")
        if chance >= FAIRLY_FIRM:
            return say("The choice is fairly firm.")
        return say("The choice is not firm: a simpler split may well do better.")


def plan_names() -> dict[str, str]:
    return {
        BEST: say("Best plan"),
        BY_POPULATION: say("By population"),
        BY_CASES: say("By recent cases"),
    }


def splits(every: Sequence[Results]) -> list[Split]:
    entries = dict.fromkeys(each.whole or each for each in every)
    return [Split(entry) for entry in entries if entry.done(STAGE)]
