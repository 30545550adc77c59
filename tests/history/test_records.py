import errno
import shutil
from datetime import UTC, date, datetime
from pathlib import Path

import pytest

from poxfit.config import check_analysis
from poxfit.history import records
from poxfit.history.changes import alerts, describe, history_tables
from poxfit.history.records import add_record, list_records, read_record
from poxfit.notices import sentences
from poxfit.pipeline.inputs.config_files import read_config

# Written by poxfit 0.1.0. Never change these: users' histories are like them.
FORMAT_1 = Path(__file__).parent / "format_1"
NOON = datetime(2024, 1, 2, 12, tzinfo=UTC)


def test_records_of_format_1_still_read():
    first, second = map(read_record, list_records(FORMAT_1))
    assert first.about["format"] == 1
    assert [period.cases for period in first.counts.periods] == [60, 55, 50, 46, 42, 38]
    assert (first.forecasts[0].start, first.forecasts[3].end) == (
        date(2022, 6, 13),
        date(2022, 7, 10),
    )
    tables = history_tables([first, second])
    assert list(tables["forecast_scores"]["observed"]) == [150, 300, 600]
    assert tables["revisions"][["before", "after"]].to_numpy().tolist() == [[38, 40]]
    assert [each.kind for each in alerts([first], second)] == [
        "rt_crossed_1",
        "outside_forecast",
    ]
    assert "from 291 to 1,343 cases" in " ".join(sentences(describe([first], second)))


def test_the_project_in_a_record_of_format_1_is_still_accepted(monkeypatch):
    monkeypatch.chdir(list_records(FORMAT_1)[0])
    analysis = read_config([Path("config.yaml")]).analyses["main"]
    assert "beta" in check_analysis(analysis, "config.yaml").quantities


def test_a_later_format_is_not_guessed_at(tmp_path):
    record = shutil.copytree(list_records(FORMAT_1)[0], tmp_path / "record")
    heading = record / "record.json"
    heading.write_text(heading.read_text().replace('"format": 1', '"format": 2'))
    assert read_record(record) is None


def test_records_keep_their_order_when_the_clock_goes_back(tmp_path):
    added = [add_record(tmp_path, "ab", time, {}, {}) for time in (NOON, NOON.replace(year=2020))]
    (tmp_path / "notes.txt").write_text("mine")
    assert list_records(tmp_path) == added


def test_a_disk_that_fills_leaves_no_part_of_a_record(tmp_path, monkeypatch):
    first, write = add_record(tmp_path, "ab", NOON, {}, {}), records.write_bytes

    def fill(path, content):
        if path.name == "record.json":
            raise OSError(errno.ENOSPC, "No space left on device")
        write(path, content)

    monkeypatch.setattr(records, "write_bytes", fill)
    with pytest.raises(OSError, match="No space"):
        add_record(tmp_path, "cd", NOON, {}, {"counts.csv": b"1"})
    assert list(tmp_path.iterdir()) == [first]
