"""Choose the round and its targets, and lay the draws out as the hub asks."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from poxfit.errors import InputError, suggest
from poxfit.files import write_text
from poxfit.hub.locations import Locations
from poxfit.hub.rules import NA, Output, Round, Target, Task, broken_rules, dates_among, read_rules
from poxfit.hub.targets import (
    OTHER_SERIES,
    STEPS,
    CannotSupply,
    TargetKind,
    count_draws,
    kind_of,
    period_ends,
    rt_draws,
    says,
)
from poxfit.report.results import Results, by_place, leading, with_wholes

RUN_DAY = "forecast_date"
LONGEST_WAIT = pd.Timedelta(weeks=2)  # from the end of the data to a round that is not asked for
_EVERYONE = r"(?i)all.*|total|overall|0-1\d\d|0+\+"


@dataclass(frozen=True)
class Submission:
    path: Path
    table: pd.DataFrame
    remarks: list[str]  # among them, what could not be supplied

    def write(self) -> None:
        write_text(self.path, self.table.to_csv(index=False, lineterminator="\n"))


def prepare(
    hub: Path, every: Sequence[Results], team: str, target: str | None, day: date | None
) -> Submission:
    """`day` is a round's date, or else the day of the run, and the next round is taken."""
    tasks, admin = read_rules(hub)
    counted = [each for each in with_wholes(every) if each.situation]
    places = [leading(analyses)[0] for analyses in by_place(counted)]
    if not places:
        raise InputError("results/: no analysis has a forecast. See what `poxfit run` says.")
    round_, on = _round(tasks.rounds, max(map(_data_end, places)), day)
    is_run_day = day is not None and day != on.date()
    outputs = hub / admin.model_output_dir
    rows = _Rows(hub, outputs, round_, on, str(day if is_run_day else date.today()))
    label = f"{on:%Y-%m-%d}" if round_.round_id_from_variable else round_.round_id
    path = outputs / team / f"{label}-{team}.csv"
    if not path.resolve().is_relative_to(hub.resolve()):
        raise InputError(f"{hub}: its rules put the file outside the hub, at {path}.")
    if "csv" not in (round_.file_format or admin.file_format):
        raise InputError(f"{hub}: it takes no CSV file, and poxfit writes no other.")
    wanted = _wanted(round_, target, rows.remarks)
    table = pd.concat([pd.DataFrame(), *(rows.of(t, wanted, places) for t in round_.model_tasks)])
    remarks = list(dict.fromkeys(rows.remarks))
    if rows.faults or table.empty:
        why = "; ".join(rows.faults) or "nothing can be supplied"
        raise InputError("\n".join([*remarks, f"{hub}: no file is written, since {why}."]))
    table["value"] = table["value"].map("{:.12g}".format)
    # One hub checks this column in its validations.yml, and has no task ID for it.
    texts = (each.read_bytes() for each in (hub / "hub-config").iterdir() if each.is_file())
    if RUN_DAY not in table and any(re.search(rb"\bforecast_date\b", text) for text in texts):
        table.insert(1, RUN_DAY, rows.run_day)
        if path.is_file():  # a later forecast for a round is added to the earlier ones
            earlier = pd.read_csv(path, dtype=str, na_filter=False)
            if RUN_DAY in earlier and (kept := earlier[RUN_DAY] != rows.run_day).any():
                table = pd.concat([earlier[kept], table])
                remarks.append("The file's earlier forecasts are kept. Delete it if none was sent.")
    if pd.Timestamp(rows.run_day) > on:
        remarks.append(f"The round of {on.date()} is past, so the hub may no longer take it.")
    if not any(hub.glob(f"model-metadata/{team}.y*ml")):
        remarks.append(f"The hub also needs model-metadata/{team}.yml, which you write.")
    return Submission(path, table, remarks)


def _data_end(results: Results) -> pd.Timestamp:
    """The last week may still be running on the day of the report."""
    reports = results.reading.counts.reports
    return min(results.end, pd.Timestamp(reports.until)) if reports else results.end


def _kinds(targets: Sequence[Target]) -> dict[str, TargetKind]:
    kinds = {}
    for each in targets:
        with suppress(CannotSupply):
            kinds[each.target_id] = kind_of(each)
    return kinds


def _round(rounds: list[Round], end: pd.Timestamp, day: date | None) -> tuple[Round, pd.Timestamp]:
    tasks = [(each, task) for each in rounds for task in each.model_tasks]
    found = []
    for each, task in [pair for pair in tasks if _kinds(pair[1].target_metadata)] or tasks:
        dates, horizons = dates_among(task.values(each.date_column)), task.values("horizon")
        # Where horizons start at 1, a round bears the date of the last counts.
        may_be_end = bool(horizons) and "0" not in horizons
        first = pd.Timestamp(day) if day else end + pd.Timedelta(days=0 if may_be_end else 1)
        found += [(each, on) for on in dates[(dates >= first) & (dates < first + LONGEST_WAIT)]]
    if not found:
        raise InputError(
            f"The hub has no round in the two weeks from {day or end.date()}"
            f"{'' if day else ', when the counts end'}. Update it, or give a round's --date."
        )
    round_, on = min(found, key=lambda pair: pair[1])
    if on < end:
        raise InputError(
            f"--date: the counts run to {end.date()}, after the round of {on.date()}, so that "
            "would be no forecast. Set `as_of` or `to` in config.yaml, and run again."
        )
    return round_, on


def _wanted(round_: Round, name: str | None, remarks: list[str]) -> set[str]:
    """By default Rt and the hub's cases, or the one count that it has."""
    targets = {t.target_id: t for task in round_.model_tasks for t in task.target_metadata}
    if name is not None:
        if name not in targets:
            raise InputError(f"--target: the round has no '{name}'. {suggest(name, targets)}")
        return {name}
    kinds = _kinds(list(targets.values()))
    counts = [
        n for n in kinds if kinds[n] is not TargetKind.RT and not says(targets[n], "death|mort")
    ]
    others = "|".join(OTHER_SERIES.values())
    cases = [n for n in counts if says(targets[n], "case") and not says(targets[n], others)]
    chosen = cases or counts
    if len({kinds[each] for each in chosen}) < len(chosen):
        raise InputError(f"Which target are your counts? Give --target: {', '.join(chosen)}.")
    remarks += [f"Your cases are given as '{each}'." for each in chosen if not cases]
    left = [n for n in kinds if n not in chosen and kinds[n] is not TargetKind.RT]
    remarks += [f"Not supplied: '{each}'. If your cases are that, give --target." for each in left]
    return targets.keys() - left


@dataclass
class _Rows:
    hub: Path
    outputs: Path
    round: Round
    day: pd.Timestamp
    run_day: str
    remarks: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    samples: int = 0  # numbered through the file

    def of(self, task: Task, wanted: set[str], places: Sequence[Results]) -> pd.DataFrame:
        codes = self._codes(task, places)
        parts = []
        for target in (each for each in task.target_metadata if each.target_id in wanted):
            for code, results in codes.items():
                try:
                    keys = self._keys(task, target) | {"location": code}
                    parts += [part.assign(**keys) for part in self._parts(task, target, results)]
                except CannotSupply as reason:
                    of = f" for {results.place}" if _kinds([target]) else ""
                    self.remarks.append(f"Not supplied: '{target.target_id}'{of}, since {reason}.")
        if not parts:
            others = [c for name, c in task.task_ids.items() if name != self.round.date_column]
            if all(c.required for c in others) and any(
                o.is_needed for o in task.output_type.values()
            ):
                self.faults.append(f"'{task.target_metadata[0].target_id}' is required")
            return pd.DataFrame()
        columns = [*self.round.columns, "output_type", "output_type_id", "value"]
        rows = pd.concat(parts, ignore_index=True).reindex(columns=columns, fill_value=NA)
        self._number_samples(task, rows)
        self.faults += broken_rules(task, rows)
        return rows

    def _codes(self, task: Task, places: Sequence[Results]) -> dict[str, Results]:
        codes = task.values("location") or [NA]
        if len(codes) == len(places) == 1 and (codes == [NA] or not places[0].reading.location):
            return {codes[0]: places[0]}
        locations, found = Locations(self.hub, set(codes)), dict[str, Results]()
        for each in places:
            if (code := locations.of(each)) and code not in found:
                found[code] = each
            else:
                self.remarks.append(
                    f"Not supplied: {each.place}, which matches no one location of the hub. "
                    f"Name its analysis by the hub's code, like {codes[0]}."
                )
        return found

    def _keys(self, task: Task, target: Target) -> dict[str, str]:
        """The columns that are the same in all of a target's rows."""
        keys = {RUN_DAY: self.run_day, self.round.date_column: f"{self.day:%Y-%m-%d}"}
        keys |= target.target_keys or {}
        for name in task.task_ids.keys() - {*keys, "location", "horizon", task.end_column}:
            values = task.values(name) or [NA]
            whole = (
                values if len(values) == 1 else [v for v in values if re.fullmatch(_EVERYONE, v)]
            )
            if not whole:
                raise CannotSupply(f"it is split by {name}")
            keys[name] = whole[0]
        return keys

    def _parts(self, task: Task, target: Target, results: Results) -> Iterator[pd.DataFrame]:
        kind, step = kind_of(target), STEPS.get(target.time_unit or "", STEPS["week"])
        ends = period_ends(task, self.round.date_column, self.day, step, self.outputs)
        if kind is TargetKind.RT:
            if self.day - _data_end(results) > LONGEST_WAIT:
                raise CannotSupply("its counts end long before the round")
            draws = pd.DataFrame(
                {end: rt_draws(results) for end in ends if 0 <= (end - self.day).days < step}
            )
        else:
            draws = count_draws(results, target, pd.DatetimeIndex([self.day, *ends]).unique())
        if (draws := draws[[end for end in ends if end in draws]]).empty:
            raise CannotSupply("poxfit has no value for the round's periods")
        for name, output in task.output_type.items():
            if (values := _summarised(draws, name, output)) is None:
                self.remarks.append(f"Not supplied: the {name} of '{target.target_id}'.")
                continue
            rows = values.round(0 if output.value.type == "integer" else 6).unstack()
            last, ids = (rows.index.get_level_values(level) for level in (0, 1))
            when = {task.end_column: last.strftime("%Y-%m-%d"), "horizon": last.map(ends)}
            yield pd.DataFrame(when).assign(output_type=name, output_type_id=ids, value=rows.values)

    def _number_samples(self, task: Task, rows: pd.DataFrame) -> None:
        """Rows share a number where the hub takes them as one draw; by default, over time."""
        output, sampled = task.output_type.get("sample"), rows["output_type"] == "sample"
        if output and (rule := output.output_type_id_params) and sampled.any():
            usual = [name for name in task.task_ids if name not in ("horizon", task.end_column)]
            units = rows[sampled].groupby(rule.compound_taskid_set or usual, sort=False).ngroup()
            own = rows.loc[sampled, "output_type_id"].astype(int)
            numbers = self.samples + units * own.max() + own
            rows.loc[sampled, "output_type_id"], self.samples = numbers.astype(str), numbers.max()


def _summarised(draws: pd.DataFrame, kind: str, output: Output) -> pd.DataFrame | None:
    """A row for each output_type_id. None for a type that draws do not give."""
    ids, rule = output.output_type_id.values, output.output_type_id_params
    if kind in ("mean", "median"):
        return draws.agg([kind]).set_axis([NA])
    if kind == "sample":
        count = np.clip(100, rule.min_samples_per_task, rule.max_samples_per_task) if rule else 0
        ids = ids or [str(number + 1) for number in range(min(count, len(draws) + 1))]
        # The same paths for every place, so that a pool's add up.
        paths = np.random.default_rng(0).permutation(len(draws))[: len(ids)]
        return draws.iloc[paths].set_axis(ids) if 0 < len(ids) == len(paths) else None
    levels = pd.to_numeric(pd.Series(ids, ids), errors="coerce").sort_values()
    if kind not in ("quantile", "cdf") or levels.empty or levels.isna().any():
        return None
    if kind == "quantile":
        return draws.quantile(levels.to_numpy()).set_axis(levels.index)
    return pd.DataFrame([(draws <= level).mean() for level in levels], levels.index)
