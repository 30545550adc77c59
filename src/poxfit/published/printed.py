"""The keys of the files in bundled/printed: a paper's runs, printed values and figures."""

from typing import Literal

from pydantic import Field

from poxfit.documents import Section, read_yaml, validate
from poxfit.model.spec.fields import Bounds, Formula, Names
from poxfit.model.spec.loading import BUNDLED


class PaperRun(Section):
    preset: str | None = None
    set: dict[str, float] = {}
    use: Names = ()
    """Controls, which take their optimal course."""


class Check(Section):
    """A printed number, or a claim put as a number that is `above` or `below` a bound."""

    what: str
    printed: float
    test: Literal["within", "above", "below"] = "within"
    tolerance: float = 0.01
    """For `within`: a share of the printed value."""
    measure: str = "state"
    """A key of `checks.MEASURES`, each of which says what it takes `of` and `at` to be."""
    of: str = ""
    at: float = 0
    run: str | None = None
    """By default the paper's first."""
    against: Names = ()
    """Divide by the least that these runs give."""
    formula: Formula | None = None
    """For an elasticity: what stands in for R0."""
    output: str = "R0"
    """For a partial rank correlation: R0, or a compartment at the time `at`."""
    observed: tuple[float, ...] = ()
    """For R²: running totals at times 0, 1, 2 and so on."""
    reason: str = ""
    """Shown if the verdict is `differs`."""


class Panel(Section):
    title: str
    kind: Literal["curves", "paths", "surface", "bifurcation", "controls", "costs"] = "curves"
    runs: Names = ()
    """By default the paper's first."""
    of: Names = ()
    """Compartments; two for `paths`; a parameter for `bifurcation`."""
    until: float = 0
    sweep: dict[str, tuple[float, ...]] = Field({}, max_length=1)
    """A curve for each of a parameter's values."""
    over: dict[str, Bounds] = {}
    """The two parameters of an R0 surface."""


class Paper(Section):
    runs: dict[str, PaperRun] = Field(min_length=1)
    checks: tuple[Check, ...]
    panels: tuple[Panel, ...]


def read_papers() -> dict[str, Paper]:
    """By the name of the bundled model."""
    paths = sorted((BUNDLED / "printed").glob("*.yaml"))
    return {path.stem: validate(Paper, read_yaml(path), path) for path in paths}
