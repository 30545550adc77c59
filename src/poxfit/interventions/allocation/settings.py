"""An analysis's `allocate` key, and what can be refused before anything runs."""

from collections.abc import Collection
from datetime import timedelta
from typing import Annotated, Literal

from pydantic import BeforeValidator, field_validator

from poxfit.documents import Section, parse_number
from poxfit.durations import Duration
from poxfit.errors import InputError
from poxfit.interventions.checks import NO_VACCINE
from poxfit.interventions.settings import Cost
from poxfit.model.model import Model
from poxfit.model.spec.strata.groups import Groups

USUAL_LEVER = "vaccination"
MOST_DOSES = 1e12  # whole numbers stay exact, and no stock is larger


def _stock(value: object) -> int:
    doses = parse_number(value)
    if isinstance(doses, bool) or not isinstance(doses, int | float):
        raise ValueError(f"expected a number of doses, such as 60000, but found {value!r:.60}.")
    if doses <= 0:
        raise ValueError(
            f"the stock is {doses:g}, so there are no doses to split. Give the number that there "
            "are, or drop `allocate`."
        )
    if not doses < MOST_DOSES or doses != int(doses):
        raise ValueError(f"{doses:g} is no stock. Give a whole number of doses, such as 60000.")
    return int(doses)


class Allocate(Section):
    """A stock of vaccine, to be split among the pooled places or the groups of a stratum."""

    doses: Annotated[int, BeforeValidator(_stock)]
    """The stock."""
    over: Duration = timedelta(weeks=4)
    """How long it takes to give, at an even pace from the day after the data end."""
    avert: Literal["cases", "deaths"] = "cases"
    """What the plan should avert most of, by the horizon."""
    cost: Cost | None = None
    """Gives the plan's cost, and that per case or death averted. No price is assumed."""

    @field_validator("over")
    @classmethod
    def _takes_time(cls, over: timedelta) -> timedelta:
        if over.days < 1:
            raise ValueError("doses take time to give. Write 1 day or more, like `4 weeks`.")
        return over


def dosing_lever(model: Model, given: Collection[str]) -> str | None:
    """`vaccination`, or else the first lever that counts doses and needs only what is `given`."""
    levers = model.written.levers.items()
    usable = [name for name, lever in levers if lever.doses and set(lever.needs) <= set(given)]
    return USUAL_LEVER if USUAL_LEVER in usable else next(iter(usable), None)


def stratum_to_split(model: Model, own: Collection[str]) -> Groups | None:
    """The first of the analysis's `own` strata, or else of the model's."""
    strata = [groups for groups in model.stratification.strata if len(groups.names) > 1]
    return min(strata, key=lambda groups: groups.name not in own, default=None)


def check_allocate(
    model: Model, allocate: Allocate, groups: Groups | None, given: Collection[str], place: str
) -> None:
    """`groups` are those to split among, unless it is places."""
    if not (lever := dosing_lever(model, given)):
        raise InputError(
            f"{place}: {model.source} has no vaccination lever, so it cannot give doses. "
            f"{NO_VACCINE}"
        )
    if allocate.avert not in model.counted:
        raise InputError(
            f"{place}.avert: {model.source} does not count {allocate.avert}. Add them under its "
            "`observe`, or drop `avert`."
        )
    own = groups.each(lever) if groups else []
    if groups and not set(own) <= model.with_group_levers(own).file.levers.keys():
        raise InputError(
            f"{place}: the lever {lever} cannot be given to each group of {groups.name}. Give "
            "the groups names that no other stratum has."
        )
