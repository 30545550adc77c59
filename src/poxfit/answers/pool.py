"""What the stage `pool` gives: each place's part of the whole."""

import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import Field, SkipValidation

from poxfit.answers.result import Incidence
from poxfit.inference.shared_prior import SharedPrior
from poxfit.result import Result

POOL_FOLDER = "pool"


class Pool(Result):
    """Each mapping is by the name of a place's analysis."""

    shared: dict[str, SharedPrior] = {}
    part_of_whole: dict[str, float] = {}  # of its median for the next four weeks
    first_case: dict[str, float] = {}  # the chance of one in them, where there has been none
    # Each place's Incidence, or their folder.
    source: SkipValidation[Mapping[str, Incidence] | Path] = Field(
        default={}, exclude=True, repr=False
    )

    def source_of(self, name: str) -> Incidence | Path | None:
        """None for a place without counts of cases."""
        if not isinstance(self.source, Path):
            return self.source.get(name)
        return path if (path := self.source / f"{name}.npz").exists() else None

    def incidence_of(self, name: str) -> Incidence | None:
        from poxfit.incidence.storage import load

        return load(source) if isinstance(source := self.source_of(name), Path) else source

    def save(self, folder: Path) -> dict[str, Any]:
        from poxfit.incidence.storage import save

        assert not isinstance(self.source, Path)  # what was loaded is not saved again
        shutil.rmtree(folder / POOL_FOLDER, ignore_errors=True)
        for name, incidence in self.source.items():
            save(incidence, folder / POOL_FOLDER / f"{name}.npz")
        return super().save(folder)

    @classmethod
    def load(cls, folder: Path, facts: Mapping[str, Any], tables: Iterable[str]) -> Self:
        return super().load(folder, {**facts, "source": folder / POOL_FOLDER}, tables)
