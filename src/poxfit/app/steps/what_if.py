"""Step 5: a slider for each thing that a scenario may say, and the brief's section on it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import chain

from poxfit.analysis.measures import LeverRange, lever_ranges, what_if
from poxfit.analysis.run import Run
from poxfit.app.project import Keys
from poxfit.app.steps.choosing import number
from poxfit.documents import validate
from poxfit.interventions.settings import Scenario
from poxfit.language import later, say, spaced, term
from poxfit.report import wording
from poxfit.report.blocks import Block, Text, Tone
from poxfit.report.sections.measures import measures
from poxfit.report.sections.subject import Subject

PRICES = {
    "per_dose": (later("Price of a dose"), 1e5),
    "per_week": (later("Cost per week"), 1e9),
    "once": (later("Cost to set up"), 1e9),
}
LATEST_START = 12  # weeks


@dataclass(frozen=True)
class Slider:
    """It moves a box, in which any other number can be typed."""

    name: str
    label: str
    stops: Sequence[float | str]  # "" leaves the box empty
    unit: str = ""
    about: str = ""
    default: float | str = ""
    most: float | None = None
    is_disabled: bool = False
    is_needed: bool = False  # by a lever, whose range then changes


def ladder(most: float, decades: int) -> list[float]:
    """Round numbers, for a quantity that is wanted in hundreds as often as in millions."""
    rungs = (float(f"{step}e{power}") for power in range(-2, 13) for step in (1, 1.5, 2, 3, 5, 7))
    return [each for each in rungs if most / 10**decades <= each <= most]


def _ranges(run: Run, fields: Mapping[str, str]) -> tuple[list[LeverRange], dict[str, float]]:
    """And the values that were given for what levers need."""
    needed = {name for each in lever_ranges(run) for name in each.needs}
    given = {name: number(text) for name in needed if (text := fields.get(f"set:{name}"))}
    return lever_ranges(run, given), given


def sliders(run: Run, fields: Mapping[str, str]) -> dict[str, list[Slider]]:
    """By heading. The first lever starts at a modest effort, so that there is something to see."""
    ranges, given = _ranges(run, fields)
    levers = [_lever(run, each, given, is_pulled=each is ranges[0]) for each in ranges]
    people, terms = float(run.results.reading.population or 1e8), []
    for name in dict.fromkeys(name for each in ranges for name in each.needs):
        label, unit = _label(run, name), term(run.model.quantities[name].unit)
        terms.append(Slider(f"set:{name}", label, ["", *ladder(people, 4)], unit, is_needed=True))
    for name in dict.fromkeys(filter(None, (each.stock for each in ranges))):
        unit, about = term("doses"), say("If it is empty, there is no limit.")
        terms.append(Slider(f"set:{name}", say("Stock"), [*ladder(people, 5), ""], unit, about))
    weeks = range(LATEST_START + 1)
    about = say("after the counts end, on {day}", day=wording.day(run.results.end))
    terms.append(Slider("start", say("Start"), weeks, say("weeks"), about, 0, 52))
    prices = [
        Slider(f"cost:{key}", say(label), ["", *ladder(most, 6)])
        for key, (label, most) in PRICES.items()
    ]
    return {
        say("Measures"): levers,
        say("Vaccine and timing"): terms,
        say("Prices, in any one currency"): prices,
    }


def _label(run: Run, parameter: str) -> str:
    return wording.capital(term(run.model.quantities[parameter].about) or spaced(parameter))


def _lever(run: Run, each: LeverRange, given: Mapping[str, float], is_pulled: bool) -> Slider:
    is_share, most = each.lever.unit == "share", each.most * _scale(each)
    about = _without_code(each.lever.about)
    if missing := [_label(run, name) for name in each.needs if name not in given]:
        about = say("First give “{names:and}”, below.", names=missing)
    return Slider(
        name=f"lever:{each.name}",
        label=wording.capital(spaced(each.name)),
        stops=range(0, int(most) + 1, 5) if is_share else [0, *ladder(most, 4)],
        unit="%" if is_share else term(each.lever.unit),
        about=about,
        default=f"{each.default * _scale(each):.12g}" if is_pulled else 0,
        most=100 if is_share else None,
        is_disabled=bool(missing),
    )


def _without_code(words: str) -> str:
    """A model file's words, with the names in them as the sliders have them."""
    return re.sub("`([^`]+)`", lambda name: f"“{spaced(name[1])}”", term(words))


def _scale(each: LeverRange) -> int:
    return 100 if each.lever.unit == "share" else 1


def scenario(run: Run, fields: Mapping[str, str]) -> Keys:
    """As config.yaml holds it. It is empty if no lever is pulled."""
    shown = chain.from_iterable(sliders(run, fields).values())
    texts = {it.name: fields.get(it.name, str(it.default)) for it in shown if not it.is_disabled}
    values = {name: number(text) for name, text in texts.items() if text}
    pulled = [each for each in _ranges(run, fields)[0] if values.get(f"lever:{each.name}")]
    used = [name for each in pulled for name in (*each.needs, each.stock)]
    weeks = values.get("start")
    keys = {
        "levers": {
            each.name: number(f"{values[f'lever:{each.name}'] / _scale(each):.12f}")
            for each in pulled
        },
        "set": {name: values[f"set:{name}"] for name in used if f"set:{name}" in values},
        "from": weeks and str(run.fitted_model.end + timedelta(days=1, weeks=weeks)),
        "cost": {key: values[f"cost:{key}"] for key in PRICES if values.get(f"cost:{key}")},
    }
    return {key: value for key, value in keys.items() if value} if pulled else {}


def told(run: Run, fields: Mapping[str, str]) -> Iterator[Block]:
    if not (keys := scenario(run, fields)):
        yield Text(say("Move a slider under “Measures”."))
        return
    tried, name = validate(Scenario, keys, say("What if")), say("this scenario")
    stages = {**run.results.stages, "scenarios": what_if(run, tried, name)}
    yield from measures(Subject(replace(run.results, stages=stages)))
    levers = (run.model.file.levers[lever] for lever in tried.levers)
    yield from (Text(_without_code(each.assumes), Tone.NOTE) for each in levers if each.assumes)
