"""Dates in a model file, which become times once the date of time 0 is known."""

from datetime import date, timedelta

from poxfit.durations import DAYS
from poxfit.model.spec.formulas.expressions import Expression, number
from poxfit.model.spec.formulas.rewriting import nodes_in, rewritten
from poxfit.model.spec.schema import ModelFile


def dates_in(file: ModelFile) -> list[date]:
    return sorted({node.leaf for node in nodes_in(file, "date")})


def with_times(file: ModelFile, start: date | None) -> ModelFile:
    """Each date as the time at which that day begins. Without `start`, all of them lie ahead."""
    dates = dates_in(file)
    if not dates:
        return file
    first = start or dates[0] - timedelta(days=1)

    def timed(node: Expression) -> Expression:
        if node.operation != "date":
            return node
        return number((node.leaf - first).days / DAYS[file.time_unit])

    return rewritten(file, timed)
