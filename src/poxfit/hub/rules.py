"""A hub's tasks.json (hubverse schemas 2 to 6), and the check of a table against it."""

import math
import re
from pathlib import Path
from typing import Annotated

import pandas as pd
from pydantic import BaseModel, BeforeValidator, ValidationError

from poxfit.errors import InputError

NA = "NA"
END_COLUMNS = ("target_end_date", "target_date")
Cell = Annotated[str, BeforeValidator(str)]  # as it is written in the file


class AllowedValues(BaseModel):
    required: list[Cell] | None = None
    optional: list[Cell] | None = None

    @property
    def values(self) -> list[str]:
        return [*(self.required or ()), *(self.optional or ())]


class Samples(BaseModel):
    min_samples_per_task: int
    max_samples_per_task: int
    compound_taskid_set: list[str] | None = None
    is_required: bool = False  # schema 3 has it here


class Value(BaseModel):
    type: str = "double"
    minimum: float = -math.inf
    maximum: float = math.inf


class Output(BaseModel):
    output_type_id: AllowedValues = AllowedValues()
    output_type_id_params: Samples | None = None
    is_required: bool | None = None
    value: Value = Value()

    @property
    def is_needed(self) -> bool:
        if self.is_required is not None:
            return self.is_required
        samples = self.output_type_id_params
        return samples.is_required if samples else bool(self.output_type_id.required)


class Target(BaseModel):
    target_id: str
    target_name: str = ""
    target_units: str = ""
    target_type: str = "continuous"
    target_keys: dict[str, Cell] | None = None
    time_unit: str | None = None


class Task(BaseModel):
    task_ids: dict[str, AllowedValues]
    output_type: dict[str, Output]
    target_metadata: list[Target]

    def values(self, column: str) -> list[str]:
        return self.task_ids.get(column, AllowedValues()).values

    @property
    def end_column(self) -> str:
        return next((name for name in END_COLUMNS if name in self.task_ids), END_COLUMNS[0])


class Round(BaseModel):
    round_id: str
    round_id_from_variable: bool
    model_tasks: list[Task]
    file_format: list[str] | None = None

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(name for task in self.model_tasks for name in task.task_ids))

    @property
    def date_column(self) -> str:
        usual = (n for n in ("reference_date", "origin_date", "forecast_date") if n in self.columns)
        return self.round_id if self.round_id_from_variable else next(usual, "")


class Tasks(BaseModel):
    rounds: list[Round]


class Admin(BaseModel):
    file_format: list[str] = ["csv"]
    model_output_dir: str = "model-output"


def read_rules(hub: Path) -> tuple[Tasks, Admin]:
    path = hub / "hub-config" / "tasks.json"
    if not path.is_file():
        raise InputError(f"{path}: no such file. Give the folder of your copy of the hub.")
    try:
        tasks = Tasks.model_validate_json(path.read_text("utf-8-sig", errors="replace"))
        path = path.with_name("admin.json")
        text = path.read_text("utf-8-sig", errors="replace") if path.is_file() else "{}"
        return tasks, Admin.model_validate_json(text)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise InputError(f"{path}: {place}: {first['msg']}. Update your copy of the hub.") from None


def dates_among(values: list[str]) -> pd.DatetimeIndex:
    days = [each for each in values if re.fullmatch(r"\d{4}-\d\d-\d\d", each)]
    return pd.to_datetime(days, format="%Y-%m-%d", errors="coerce").dropna().unique().sort_values()


def broken_rules(task: Task, rows: pd.DataFrame) -> list[str]:
    """What the hub would refuse in one task's rows."""
    found = []
    for column, choices in task.task_ids.items():
        if choices.values and (others := set(rows[column]) - set(choices.values)):
            found.append(f"{column} may not be {min(others)}")
        # What is required is required of every location and target that is submitted.
        within = [name for name in ("location", "target") if name in rows and name != column]
        for _, part in rows.groupby(within) if within else [(None, rows)]:
            if lacking := [
                each for each in choices.required or () if each not in set(part[column])
            ]:
                found.append(f"{column} {', '.join(lacking[:8])} is required")
    for kind, output in task.output_type.items():
        values = rows.loc[rows["output_type"] == kind, "value"]
        if values.empty and output.is_needed:
            found.append(f"the output type {kind} is required")
        if not values.between(output.value.minimum, output.value.maximum).all():
            found.append(f"a {kind} must lie from {output.value.minimum} to {output.value.maximum}")
    return list(dict.fromkeys(found))
