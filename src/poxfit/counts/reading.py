"""How a file is read: what detection finds, and all that applying it needs."""

from dataclasses import dataclass, field
from enum import StrEnum

from pydantic import BaseModel, field_serializer

from poxfit.counts.options import Columns
from poxfit.counts.request import Request
from poxfit.notices import Notice

# Counted like series, and then kept as `Counts.pending` and `Counts.negative`.
PENDING, NEGATIVE = "pending", "negative"


class Role(StrEnum):
    DATE = "date"
    REPORT_DATE = "report_date"
    LOCATION = "location"
    STRATUM = "stratum"  # its rows are added up
    FILTER = "filter"  # it chooses rows
    CLASS = "class"
    IDENTIFIER = "identifier"
    UNFINISHED = "unfinished"
    NEW_COUNTS = "new_counts"
    RUNNING_TOTALS = "running_totals"
    PREVALENCE = "prevalence"
    EVENT = "event"  # in a line list: whether or when something befell the case
    UNUSED = "unused"


@dataclass(frozen=True)
class ColumnUse:
    """What one column was taken for."""

    name: str
    role: Role
    series: str | None = None


@dataclass(frozen=True)
class Reading:
    """`columns` and `where` can be written into a config, which then reads the file the same."""

    columns: Columns
    where: dict[str, list[str]]
    header: str = ""  # a digest of the columns' names
    levels: tuple[str, ...] = ()  # the series that are the number there on a period's last day
    extras: tuple[str, ...] = ()  # those that were read although nobody asked
    uses: tuple[ColumnUse, ...] = field(default=(), compare=False)  # of every column, in order
    notices: tuple[Notice, ...] = field(default=(), compare=False)
    # These quote a line list's cells, so they are shown to the person at the screen and not stored.
    private: tuple[Notice, ...] = field(default=(), compare=False)

    def role_of(self, series: str) -> Role:
        """In a table of counts. Unless its own key says otherwise, a series is like the cases."""
        if series in self.levels:
            return Role.PREVALENCE
        own = self.columns.cumulative_of(series)[1]
        running = self.columns.cumulative if own is None else own
        return Role.RUNNING_TOTALS if running else Role.NEW_COUNTS

    @property
    def keys(self) -> dict[str, object]:
        """As an analysis in config.yaml holds it."""
        return {"columns": self.columns.model_dump(exclude_none=True), "where": self.where or None}


class KeptReading(BaseModel):
    """A reading as a run or a record keeps it."""

    header: str
    asked: str  # the request's digest
    columns: Columns
    where: dict[str, list[str]]

    @classmethod
    def of(cls, reading: Reading, request: Request) -> "KeptReading":
        return cls(
            header=reading.header,
            asked=request.digest,
            columns=reading.columns,
            where=reading.where,
        )

    @field_serializer("columns")
    def _as_in_a_config(self, columns: Columns) -> dict[str, object]:
        return columns.model_dump(exclude_none=True)

    def differences(self, reading: Reading) -> list[str]:
        """The keys that it has, and that another reading has otherwise."""
        other = reading.columns.model_dump(exclude_none=True) | {"where": reading.where}
        own = self.columns.model_dump(exclude_none=True) | {"where": self.where}
        return [key for key, value in own.items() if other.get(key) != value]
