"""A stratum's groups, checked, and how their names relate to those of the model as written."""

import re
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from pathlib import Path
from typing import NoReturn, TypeVar

import numpy as np

from poxfit.counts.groups import Division, Part
from poxfit.counts.parsing.ages import first_ages
from poxfit.errors import InputError, suggest
from poxfit.model.spec.formulas.expressions import Expression, number
from poxfit.model.spec.schema import Stratum
from poxfit.model.spec.strata.contact_file import ContactFile, read_contacts
from poxfit.notices import Notice
from poxfit.notices.model import ModelCode

Item = TypeVar("Item")

SHARES_ROUNDING = 0.005  # published shares are rounded; within this they are scaled to add up to 1
# Two groups must count the same contacts between them. Rounded tables agree far better than this.
RECIPROCITY = 0.1


def suffix(group: str) -> str:
    """What a group adds to a name: `15+` makes S_15_plus."""
    words = group.replace("+", " plus").replace("<", "under ").replace(">", "over ")
    return "_".join(re.findall(r"\w+", words))


class Groups:
    """One stratum, ready for use. `folder` is where a matrix's file is looked for."""

    def __init__(
        self, name: str, stratum: Stratum, source: str, folder: Path, laid_over: bool = False
    ) -> None:
        self.name, self.stratum, self.place = name, stratum, f"{source}: strata.{name}"
        self.laid_over = laid_over  # the matrix is an analysis's: the model was written without it
        self.names, self.every = tuple(stratum.levels), range(len(stratum.levels))
        suffixes = [suffix(group) for group in self.names]
        if not all(suffixes) or len(set(suffixes)) < len(suffixes):
            self.refuse("levels", "their names must differ in their letters or digits.")
        ages, table = stratum.ages or first_ages([*self.names]), None
        self.matrix_file = folder / stratum.mixing if isinstance(stratum.mixing, str) else None
        if self.matrix_file:
            place = f"{self.place}.mixing: {self.matrix_file}"
            table = read_contacts(self.matrix_file, stratum.where, self.names, ages, place)
            ages = ages or table.ages
        self.ages = self._checked_ages(ages)  # in years, at which each group starts
        self.shares = self._checked_shares(table)
        self.mixing = self._checked_mixing(table)

    def _checked_ages(self, ages: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if ages and (len(ages) != len(self.names) or any(a >= b for a, b in pairwise(ages))):
            self.refuse(
                "ages",
                f"give the age at which each of the {len(self.names)} groups starts, from "
                "the youngest up, like [0, 5, 15].",
            )
        if self.stratum.ageing and not ages:
            self.refuse("ageing", "it needs `ages`, where each group starts, like [0, 15].")
        return ages

    def _checked_shares(self, table: ContactFile | None) -> tuple[Expression, ...]:
        given = [share for share in self.stratum.levels.values() if share is not None]
        if len(given) < len(self.names):
            if given or not (table and table.shares):
                self.refuse(
                    "levels",
                    "give each group's share of the population, like "
                    "{child: 0.45, adult: 0.55}, or a `mixing` file with a column `share`.",
                )
            given = [number(share) for share in table.shares]
        numbers = [share.constant for share in given if share.constant is not None]
        if len(numbers) < len(given):
            return tuple(given)  # checked once the parameters have values
        self.check_shares(numbers)
        return tuple(number(share / round(sum(numbers), 12)) for share in numbers)

    def check_shares(self, shares: list[float]) -> None:
        if not all(share > 0 for share in shares):
            self.refuse("levels", "each share must be above 0. Drop a group that is empty.")
        if abs(sum(shares) - 1) > SHARES_ROUNDING:
            self.refuse(
                "levels",
                f"the shares add up to {sum(shares):.6g}, not to 1. "
                "Give each group's share of the population, such as 0.45.",
            )

    def _checked_mixing(self, table: ContactFile | None) -> tuple[tuple[Expression, ...], ...]:
        size, given = len(self.names), self.stratum.mixing
        mixing = given if isinstance(given, tuple) else (self.shares,) * size
        if table:
            mixing = tuple(tuple(map(number, row)) for row in table.contacts)
        widths = sorted({len(row) for row in mixing})
        if len(mixing) != size or widths != [size]:
            self.refuse(
                "mixing",
                f"the matrix is {len(mixing)} by {' or '.join(map(str, widths)) or 0}, but there "
                f"are {size} groups ({', '.join(self.names)}). Give {size} rows of {size}.",
            )
        numbers = [entry.constant for row in mixing for entry in row]
        if any(n is not None and not 0 <= n < np.inf for n in numbers) or set(numbers) == {0}:
            self.refuse("mixing", "contacts are 0 or more, and not all 0. Mend the matrix.")
        return mixing

    @property
    def division(self) -> Division:
        return Division(self.name, self.names, self.ages, self.stratum.column)

    def at(self, name: str, group: int) -> str:
        return f"{name}_{suffix(self.names[group])}"

    def each(self, name: str) -> tuple[str, ...]:
        return tuple(self.at(name, group) for group in self.every)

    def refuse(self, key: str, problem: str) -> NoReturn:
        raise InputError(f"{self.place}.{key}: {problem}")

    def index(self, group: str, key: str) -> int:
        if group not in self.names:
            self.refuse(key, f"'{group}' is not a group. {suggest(group, self.names)}")
        return self.names.index(group)

    def in_order(self, given: dict[str, Item], key: str) -> tuple[Item, ...]:
        """One for each group, from a list or from a mapping by group."""
        if list(given) != [f"#{i}" for i in range(len(given))]:
            given = dict(sorted(given.items(), key=lambda pair: self.index(pair[0], key)))
        if len(given) != len(self.names):
            self.refuse(
                key,
                f"there are {len(self.names)} groups ({', '.join(self.names)}), but {len(given)} "
                "values. Give one for each.",
            )
        return tuple(given.values())

    @property
    def largest(self) -> int:
        return int(np.argmax([share.constant or 0 for share in self.shares]))

    @property
    def matrix(self) -> np.ndarray | None:
        """The mixing matrix, if one is given and holds only numbers."""
        numbers = np.array([[entry.constant for entry in row] for row in self.mixing], float)
        return None if self.stratum.mixing is None or np.isnan(numbers).any() else numbers

    @property
    def contacts(self) -> float:
        """By how much the matrix multiplies R0 where groups are otherwise alike."""
        return 1.0 if self.matrix is None else float(np.abs(np.linalg.eigvals(self.matrix)).max())

    def inline(self) -> dict[str, object]:
        """Keys that stand in for the matrix's file, and for all that was taken from it."""
        keys = {"mixing": [[entry.constant for entry in row] for row in self.mixing], "where": {}}
        shares = {"levels": dict(zip(self.names, (s.constant for s in self.shares), strict=True))}
        from_file = None in self.stratum.levels.values()
        return keys | (shares if from_file else {}) | ({"ages": [*self.ages]} if self.ages else {})

    def notices(self) -> list[Notice]:
        shares = np.array([share.constant for share in self.shares], float)
        if self.matrix is None or np.isnan(shares).any():
            return []
        between = shares[:, None] * self.matrix
        gap, i, j = _widest_gap(between)
        if gap <= RECIPROCITY:
            return []
        transposed = _widest_gap(shares[:, None] * self.matrix.T)[0] <= RECIPROCITY
        code = ModelCode.MIXING_TRANSPOSED if transposed else ModelCode.MIXING_NOT_RECIPROCAL
        pair = {"first": self.names[i], "second": self.names[j]}
        return [code(stratum=self.name, one_way=between[i, j], other_way=between[j, i], **pair)]


def _widest_gap(between: np.ndarray) -> tuple[float, int, int]:
    gaps = [
        (abs(between[i, j] - between[j, i]) / (max(between[i, j], between[j, i]) or 1), i, j)
        for i, j in combinations(range(len(between)), 2)
    ]
    return max(gaps, default=(0.0, 0, 0))


@dataclass
class Stratification:
    """Empty for a model without strata."""

    strata: tuple[Groups, ...] = ()
    parts: dict[str, Part] = field(default_factory=dict)  # by the part's name as a series
    # Each that was split, with its names in the groups. A second stratum splits those again.
    compartments: dict[str, tuple[str, ...]] = field(default_factory=dict)
    group_parameters: dict[str, str] = field(default_factory=dict)  # each with its whole
    stated: dict[str, str] = field(default_factory=dict)  # parameters with their stratum
    susceptibility: dict[str, str] = field(default_factory=dict)  # likewise
    one_way: set[str] = field(default_factory=set)  # flows that would in the end empty a group
    notices: list[Notice] = field(default_factory=list)

    def compartments_of(self, name: str) -> list[str]:
        """The compartments that add up to one that was split; or else just that one."""
        if name not in self.compartments:
            return [name]
        return [each for part in self.compartments[name] for each in self.compartments_of(part)]

    def splits(self, series: str) -> list[list[str]]:
        """Each set of series that adds up to this one, the finest first."""
        own = self.parts.get(series, Part(series, series))
        found: dict[tuple[str, ...], list[str]] = {}
        for name, part in self.parts.items():
            if part.series == own.series and set(own.levels) < set(part.levels):
                found.setdefault(part.strata, []).append(name)
        return sorted(found.values(), key=len, reverse=True)
