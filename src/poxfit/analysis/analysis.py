"""An analysis with no project folder: the library's front door."""

import sys
from collections.abc import Collection, Mapping
from datetime import datetime
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from pydantic import Field

from poxfit.analysis.run import Run, Terms
from poxfit.analysis.stages import STAGE_OF, STAGES, check_stages, summary_of, wanted_stages
from poxfit.analysis.triage import with_skips
from poxfit.config import AnalysisSettings, Language, check_analysis
from poxfit.counts.result import PlaceCounts
from poxfit.documents import validate
from poxfit.errors import InputError, suggest
from poxfit.files import plain
from poxfit.language import ENGLISH, speaking
from poxfit.model.model import Model
from poxfit.notices import sentences
from poxfit.result import Result

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

NAME = "main"  # as `poxfit fit` calls its one analysis
PLACE = "Analysis"  # in messages
OF_THE_WHOLE = ("paths", "incidence")  # with `pool`, the tables that are not stacked


class _Keywords(AnalysisSettings):
    seed: int = Field(1, ge=0)
    language: Language = ENGLISH


class Analysis:
    """One analysis, from its counts to its report, with no project folder.

    The keywords are the keys of an analysis in config.yaml, with `seed` and `language`. Write
    `from_` for `from`. `data` may also be a DataFrame, and `model` a mapping with the keys of a
    model file. The same keys and seed give the workflow's numbers. Each stage runs when it is
    first needed, once.

        analysis = poxfit.Analysis("data/drc.csv", location="DR Congo", from_="2024-01-01")
        analysis.summary()["growth"]
        analysis.report("brief.pdf")

    The file is read at once, and bad input raises `InputError`. To change a key, make a new one.
    `summary`, `table`, `figure`, `report` and `places` are public.
    """

    def __init__(self, data: "str | PathLike[str] | pd.DataFrame | None" = None, **keys: Any):
        import pandas as pd

        from poxfit.analysis.data import read_data

        frame = data if isinstance(data, pd.DataFrame) else None
        own_model = keys.pop("model") if isinstance(keys.get("model"), Mapping | Model) else None
        keys["data"] = data if frame is None else "the DataFrame"
        written = {"from" if k == "from_" else k: v for k, v in keys.items() if v is not None}
        settings = validate(_Keywords, _as_written(written), PLACE)
        check_stages(settings, PLACE)
        if isinstance(own_model, Mapping):
            own_model = _as_written(own_model)
        model = check_analysis(settings, PLACE, own_model)
        readings = with_skips(settings, model, read_data(NAME, settings, model, frame))
        if all(reading.error for reading in readings):
            raise InputError(readings[0].error)
        terms = Terms(STAGES, settings, lambda: model, settings.seed, settings.language, PLACE)
        self.run = run_in_memory(NAME, terms, readings)

    @classmethod
    def _of(cls, run: Run) -> Self:
        analysis = cls.__new__(cls)
        analysis.run = run
        return analysis

    @property
    def places(self) -> dict[str, "Analysis"]:
        """With a list of locations or `all`, each place's analysis by its name in the file."""
        return {name: self._of(each) for name, each in self.run.places.items()}

    def summary(self) -> dict[str, Any]:
        """What fit.json holds. The counts' own answers stand even if the model cannot be fitted.

        With `pool` it is the whole's. With many places and no `pool`, it has each one's by name.
        """
        if self.run.reading is None:
            return {name: summary_of(each) for name, each in self.run.having("incidence").items()}
        return summary_of(self.run)

    def table(self, name: str) -> "pd.DataFrame":
        """A table of `results/<analysis>/` by its name without .csv, or `draws`, or `summary`.

        With many places their tables are stacked, with a column `location`. Those of
        `results/<entry>/`, like `places`, are of all the places together; with `pool`, so is
        `paths`.
        """
        import pandas as pd

        from poxfit.report.summary import summary_table
        from poxfit.tables import typed

        run, stage_of = self.run, STAGE_OF | {"draws": "fit", "summary": "answer"}
        stage = STAGES[stage_of[name := _known(name, stage_of, "table")]]
        if name == "summary":
            return typed(summary_table(run.every()))
        if run.places and not stage.across and not (run.reading and name in OF_THE_WHOLE):
            parts = [
                self._of(each).table(name).assign(location=place)
                for place, each in run.having(stage.name).items()
            ]
            return pd.concat(parts, ignore_index=True)
        if name == "draws":
            return run.fitted_model.table()
        table = typed(run.require(stage.name, Result).tables[name])
        if stage.gathered:
            table.insert(0, "analysis", (run.entry or run).name)
        return table

    def figure(self, name: str) -> "Figure":
        """A figure of `results/<analysis>/figures/` by its name, as a new matplotlib Figure."""
        from poxfit.report.figures.catalogue import FIGURES, draw
        from poxfit.report.figures.drawing.painting import figure

        stage = STAGES[FIGURES[name := _known(name, FIGURES, "figure")].stage]
        run = (self.run.entry or self.run) if stage.across else self.run
        if run.reading is None and not stage.across:
            first = next(iter(run.places))
            raise InputError(
                f"figure: choose a place first: `.places[{first!r}].figure({name!r})`."
            )
        run.require(stage.name, Result)
        with speaking(run.terms.language):
            sheet = draw(name, run.results_of({*run.wanted, stage.name}))
        if sheet:
            return figure(sheet)
        raise InputError(f"figure: this analysis has nothing to show in '{name}'.")

    def report(self, path: "str | PathLike[str]") -> Path:
        """Run the analysis's stages, and write its page: one HTML file that needs no other.

        A path that ends in .pdf or .docx gets the brief instead, and .xlsx the workbook.
        """
        from poxfit.report.writing import write

        if Path(path).is_dir():
            raise InputError(f"{path}: this is a folder. Give a file, such as report.html.")
        self.run.having("incidence")
        with speaking(self.run.terms.language):
            said = write(Path(path), self.run.every(), self.run.seed)
            for line in sentences(said):
                print(line, file=sys.stderr)
        return Path(path)

    def __repr__(self) -> str:
        run = self.run
        where = f"{len(run.places)} places" if run.places else run.results.place
        return f"<poxfit.Analysis of {where}, model {run.model.source}>"

    def _repr_html_(self) -> str:
        from poxfit.report.html.page import short_summary

        # Many places are fitted only when asked.
        stages = ["ingest"] if self.run.places else ["ingest", "incidence", "fit", "answer"]
        every = [each.results_of(stages) for each in self.run.places.values() or [self.run]]
        with speaking(self.run.terms.language):
            return short_summary(every)


def run_in_memory(name: str, terms: Terms, readings: list[PlaceCounts]) -> Run:
    """Of the entry of that name, with its places."""
    settings, model = terms.settings, terms.load_model()
    own = next((each for each in readings if each.name == name), None)
    label = (own and own.location) or name
    entry = Run(name, terms, wanted_stages(settings, model, own), own, label=label)
    places = [each for each in readings if each is not own]
    for number, each in enumerate(places, start=1):
        label = f"{each.location} ({number} of {len(places)})"
        entry.add_place(
            Run(each.name, terms, wanted_stages(settings, model, each), each, label=label)
        )
    return entry


def _known(name: str, names: Collection[str], kind: str) -> str:
    stem = str(name).removesuffix(".csv")
    if stem not in names:
        raise InputError(f"{kind}: there is no '{name}'. {suggest(name, names)}")
    return stem


def _as_written(value: Any) -> Any:
    """Python's values as a config file would hold them."""
    if isinstance(value, Mapping):
        return {str(key): _as_written(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_written(item) for item in value]
    if isinstance(value, PathLike):
        return fspath(value)
    if isinstance(value, datetime):
        return value.date().isoformat()
    return value if isinstance(value, float) else plain(value)
