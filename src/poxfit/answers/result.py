"""What the stage `incidence` gives: the model of the counts, and what it says."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from pydantic import Field, SkipValidation

from poxfit.answers.situation import Situation
from poxfit.files import write_bytes
from poxfit.result import Result

if TYPE_CHECKING:
    from poxfit.incidence.incidence import Incidence
else:
    Incidence = object  # pydantic reads the annotations, and the plan of a run must stay light

INCIDENCE_FILE = "incidence.npz"
INCIDENCE_TABLES = ("incidence", "nowcast", "forecast", "paths")


class Outbreak(Result):
    situation: Situation | None = None  # None where cases are not counted
    source: SkipValidation[Incidence | Path | None] = Field(default=None, exclude=True, repr=False)

    def incidence(self) -> Incidence | None:
        from poxfit.incidence.storage import load

        if self.situation is None:
            return None
        return load(self.source) if isinstance(self.source, Path) else self.source

    def save(self, folder: Path) -> dict[str, Any]:
        from poxfit.incidence.storage import save

        if self.source is None or isinstance(self.source, Path):
            write_bytes(folder / INCIDENCE_FILE, self.source.read_bytes() if self.source else b"")
        else:
            save(self.source, folder / INCIDENCE_FILE)
        return super().save(folder)

    @classmethod
    def load(cls, folder: Path, facts: Mapping[str, Any], tables: Iterable[str]) -> Self:
        return super().load(folder, {**facts, "source": folder / INCIDENCE_FILE}, tables)
