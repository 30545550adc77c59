"""What a fit of the compartmental model gives."""

from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from pydantic import Field

from poxfit.inference.intervals import R0, Convergence, CurrentRt, Parameter, RSquared
from poxfit.intervals import Number
from poxfit.notices import Notice, Severity, sentence
from poxfit.notices.fit import REASONS
from poxfit.result import Result

if TYPE_CHECKING:
    from poxfit.inference.fitted_model import FittedModel
    from poxfit.model.model import Model

DRAWS_FILE = "draws.npz"
FIT_TABLES = ("fitted", "rt", "parameters", "levels", "profiles", "forecast_series")


class FitResult(Result):
    model: str
    preset: str | None
    loss: str
    time_unit: str
    start: date
    end: date
    parameters: dict[str, Parameter]
    r0: R0
    rt: CurrentRt
    detection_changes: list[date] = []
    r2: dict[str, RSquared]
    mcmc: Convergence | None = None
    dispersion: dict[str, Number]
    noise: dict[str, Number] = {}  # standard deviations, where the model file gives `noise`
    aic: Number
    counts_hash: str  # AIC compares only fits that share it
    draws: Any = Field(None, exclude=True, repr=False)  # a FittedModel, or the file that holds it

    @property
    def disqualified(self) -> Notice | None:
        """Why the fit may not be used for decisions, if so. Decided here alone."""
        codes = {n.code for n in self.notices if n.severity == Severity.DISQUALIFYING}
        return next((reason() for code, reason in REASONS.items() if code in codes), None)

    def fitted_model(self, model: "Model") -> "FittedModel":
        from poxfit.inference.fitted_model import FittedModel

        return FittedModel.load(self.draws, model) if isinstance(self.draws, Path) else self.draws

    def summary(self) -> dict[str, Any]:
        """The model's part of fit.json."""
        figures = self.model_dump(mode="json", exclude=set(Result.model_fields))
        return figures | {"disqualified": self.disqualified and sentence(self.disqualified)}

    def save(self, folder: Path) -> dict[str, Any]:
        self.draws.save(folder / DRAWS_FILE)
        return super().save(folder)

    @classmethod
    def load(cls, folder: Path, facts: Mapping[str, Any], tables: Iterable[str]) -> Self:
        return super().load(folder, {**facts, "draws": folder / DRAWS_FILE}, tables)
