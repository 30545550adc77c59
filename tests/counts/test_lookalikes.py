"""Files that look like one thing and are another, with the right answer for each."""

import numpy as np
import pytest

from poxfit.counts.detection.sums import find_subtotals
from poxfit.errors import InputError

ITALY = "nuovi_positivi,deceduti,totale_casi"


@pytest.mark.parametrize("running", [False, True])
def test_no_sparse_district_is_dropped_as_the_sum_of_others(running):
    random, found = np.random.default_rng(4), []
    for _ in range(150):
        new = random.poisson(random.lognormal(-0.3, 1, (9, 1)), (9, 6)).astype(float)
        found += find_subtotals(new.cumsum(axis=1) if running else new, new >= 0, running)
    assert not any(subtotal.sure for subtotal in found)
    assert len(found) <= 5


def test_totals_that_stand_still_are_no_evidence_of_a_sum(read, dated):
    weeks = [["Bo,10", "Kono,6", "Kambia,4", f"Kenema,{30 + week}"] for week in range(8)]
    weeks[0] = ["Bo,0", "Kono,0", "Kambia,0", "Kenema,30"]
    assert read(dated("district,cumulative_cases", weeks, 7)).cases.sum() == 57


@pytest.mark.parametrize("deaths", [(7, 10, 12, 15), (7, 7, 8, 8), (7, 7, 7, 7), (7, 12, 11, 17)])
def test_a_few_deaths_that_keep_their_level_are_asked_about(deaths, read, dated):
    rows = "221,{},229 93,{},322 78,{},400 250,{},650".format(*deaths)
    with pytest.raises(InputError, match=rf"deaths=true \(gives 650 cases and {deaths[-1]} deaths"):
        read(dated(ITALY, rows))


def test_two_small_batches_could_be_versions_or_increments(read, dated):
    days = [[f"2024-03-20,{a}", f"2024-03-27,{b}"] for a, b in [(3, 2), (2, 1), (4, 4), (1, 5)]]
    with pytest.raises(InputError, match=r"versions \(gives 12 cases.*increments \(gives 22 "):
        read(dated("report_date,cases", days))


def test_ages_in_numbers_tell_rows_apart_and_the_widest_is_offered_first(read, dated):
    days = [[f"9,{a}", f"19,{b}", f"0,{a + b}"] for a, b in [(3, 12), (8, 21), (14, 9), (6, 17)]]
    with pytest.raises(InputError, match=r"differ in 'cl_age90'[^;]*cl_age90=0 \(gives 90 cases"):
        read(dated("cl_age90,cases", days))


@pytest.mark.parametrize("name", ["Numéro du cas", "NU_NOTIFIC", "MRN"])
def test_a_case_s_number_is_known_under_other_names(name, read, dated):
    rows = "A1,F,Alive A2,M,Alive A3,F,Alive A1,F,Dead A4,M,Alive"
    counts = read(dated(f"{name},sex,outcome", rows))
    assert (counts.cases.sum(), counts.deaths.sum()) == (4, 1)


@pytest.mark.parametrize("header", ["final_status,date_of_final_status", "condicion,fecha_egreso"])
def test_a_death_is_dated_by_the_end_of_the_stay(header, read):
    rows = "¶1,2024-03-01,Died,2024-03-15¶2,2024-03-02,Recovered,2024-03-13"
    counts = read(f"id,onset,{header}{rows}")
    assert counts.end[counts.deaths > 0].dt.day.tolist() == [15]


@pytest.mark.parametrize("label", ["Traitement", "Sin dato", "Transferred"])
def test_neither_dead_nor_recovered_is_an_unknown_outcome(label, read, dated, said):
    rows = [f"{n},{fate}" for n, fate in enumerate(["Died", "Recovered", *[label] * 6])]
    assert "unknown for 6 of 8 cases" in said(read(dated("id,outcome", rows)))


def test_a_year_beyond_all_dates_costs_a_table_only_that_row(read, said):
    counts = read("date,new_cases¶2024-03-01,4¶2204-03-02,5¶2024-03-03,2¶2024-03-04,6")
    assert counts.cases.sum() == 12
    assert "line 3" in said(counts)


def test_days_may_be_numbered_with_a_word(read, values):
    counts = read("Day of outbreak,Cases¶Day 0,4¶Day 1,2¶Day 2,7", start="2024-03-04")
    assert values(counts.end) == ["2024-03-04", "2024-03-05", "2024-03-06"]


def test_each_decimal_mark_is_offered_with_its_total(read):
    with pytest.raises(InputError, match=r"=\. \(gives 3 cases.*=, \(gives 3,000 cases"):
        read("date;new_cases¶2024-03-01;1.000¶2024-03-02;2.000")


def test_only_an_encoding_that_reads_the_file_is_offered(read):
    with pytest.raises(InputError, match=r"encoding=cp1252 \(gives 9 cases and 1 death"):
        read("date,cas,décès\n2024-03-01,5,1\n2024-03-02,4,0".encode("cp1252"), encoding="utf-8")


@pytest.mark.parametrize("encoding", ["cp1252", "mac-roman", "cp850"])
def test_accents_are_known_in_each_old_encoding(encoding, read):
    counts = read("date,cas,décès\n2024-03-01,5,1\n2024-03-02,4,0".encode(encoding))
    assert (counts.cases.sum(), counts.deaths.sum()) == (9, 1)


def test_a_national_row_with_a_few_more_cases_than_its_districts_is_refused(read, dated):
    weeks = [[f"Bo,{a}", f"Kono,{b}", f"SLE-X,{a + b + 1}"] for a, b in [(9, 4), (14, 7), (8, 9)]]
    with pytest.raises(InputError, match=r"looks like the sum of 'Bo', 'Kono'.*gives 54 cases"):
        read(dated("district,cases", weeks, 7))


def test_a_line_list_without_any_outcome_has_unknown_deaths(read, dated):
    assert read(dated("id,date_of_death,died", "1,,unknown 2,,unknown 3,,")).deaths.isna().all()
