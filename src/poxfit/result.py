"""What a stage gives: tables, notices and a few figures of its own. It saves and loads itself."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeVar

from pydantic import BaseModel, Field, PlainSerializer, PlainValidator, SkipValidation

from poxfit.files import write_csv
from poxfit.notices import Notice, NoticeCode

if TYPE_CHECKING:
    from pandas import DataFrame
else:
    DataFrame = object  # pydantic reads the annotations, and pandas loads only when it is wanted

T = TypeVar("T")


def stored_as_json(kind: Any) -> tuple[PlainValidator, PlainSerializer]:
    """For a field whose class has `to_json` and `from_json`."""
    restore = PlainValidator(lambda it: it if isinstance(it, kind) else kind.from_json(it))
    return restore, PlainSerializer(kind.to_json)


StoredNotice = Annotated[Notice, *stored_as_json(Notice)]


class Lazy(Mapping[str, T]):
    """Each value is made when it is first asked for, once."""

    def __init__(self, makers: Mapping[str, Callable[[], T]]) -> None:
        self._makers = makers
        self._made: dict[str, T] = {}

    def __getitem__(self, name: str) -> T:
        if name not in self._made:
            self._made[name] = self._makers[name]()
        return self._made[name]

    def __contains__(self, name: object) -> bool:
        return name in self._makers

    def __iter__(self) -> Iterator[str]:
        return iter(self._makers)

    def __len__(self) -> int:
        return len(self._makers)


class Result(BaseModel):
    """A stage that failed gives a bare Result with its `error`."""

    # By file name, without .csv. Empty where there is nothing to say.
    tables: SkipValidation[Mapping[str, DataFrame]] = Field(default={}, exclude=True, repr=False)
    notices: list[StoredNotice] = []
    error: str | None = None
    bad_input: bool = False

    def has(self, code: NoticeCode) -> bool:
        return any(notice.code is code for notice in self.notices)

    def save(self, folder: Path) -> dict[str, Any]:
        """Write the files, and give the rest as the facts that `load` takes."""
        for name, table in self.tables.items():
            write_csv(folder / f"{name}.csv", table)
        return self.model_dump(mode="json")

    @classmethod
    def load(cls, folder: Path, facts: Mapping[str, Any], tables: Iterable[str]) -> Self:
        def read(name: str) -> DataFrame:
            from poxfit.tables import read_table

            return read_table(folder / f"{name}.csv")

        return cls(**facts, tables=Lazy({name: partial(read, name) for name in tables}))
