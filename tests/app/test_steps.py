"""The seven steps in Chromium, as someone with no terminal takes them."""

import json
import os
import re
import subprocess
import sys
from datetime import date, timedelta
from io import BytesIO
from itertools import accumulate

import docx
import openpyxl
import pytest
import yaml
from playwright.sync_api import expect
from pypdf import PdfReader

import poxfit

pytestmark = pytest.mark.slow
CASES = [5, 9, 8, 14, 19, 22, 33, 41, 58, 71]
NEXT_WEEK = 96
MARKUP = "<img src=x onerror=alert(1)>"


def weekly(cases, header="date,cases"):
    days = (date(2025, 1, 5) + timedelta(weeks=n) for n in range(len(cases)))
    return "\n".join([header, *(f"{day},{n}" for day, n in zip(days, cases, strict=True))])


def drop(page, name, text):
    """As from a file manager."""
    script = """([name, text]) => {
        const files = new DataTransfer();
        files.items.add(new File([text], name));
        return files;
    }"""
    files = page.evaluate_handle(script, [name, text])
    page.dispatch_event("h1", "drop", {"dataTransfer": files})


def press(page, name):
    """By keyboard."""
    page.get_by_role("button", name=name).first.press("Enter")


def wait_for(page, words):
    expect(page.locator("form")).to_contain_text(words)


def finish(page):
    expect(page.get_by_role("progressbar")).to_have_count(0)


def download(page, name):
    with page.expect_download() as started:
        page.get_by_role("link", name=name).press("Enter")
    return BytesIO(started.value.path().read_bytes())


def results(project):
    return {path: path.read_bytes() for path in (project / "results").rglob("*") if path.is_file()}


def test_from_a_file_to_the_brief_and_to_next_week(start, visit, tmp_path):
    project = tmp_path / "outbreak"
    page = visit(app := start(project))

    # 1 and 2. The running totals do not say that they are.
    totals = list(accumulate(CASES))
    drop(page, "week 10.csv", weekly(totals))
    expect(page.get_by_role("button", name="new counts")).to_contain_text(f"{sum(totals)} cases")
    press(page, f"{sum(CASES)} cases")
    expect(page.get_by_role("row", name="cases: running totals")).to_be_visible()
    expect(page.locator("figure")).to_contain_text("Cases per week")
    press(page, "That is right")

    # 3
    page.get_by_label("Disease").select_option("mpox:clade_ib")
    page.get_by_label("Name of the place").fill("Norland")
    page.keyboard.press("Tab")
    page.get_by_label("Population of Norland").fill("5 000 000")
    page.keyboard.press("Enter")

    # 4. The first answer needs no fit, and stands when the run is cancelled.
    expect(page.locator("p.answer")).to_contain_text("cases were doubling")
    first = (
        page.locator("p.answer").inner_text(),
        page.locator("dl div", has_text="Forecast").inner_text(),
    )
    press(page, "Cancel")
    wait_for(page, "Stopped. What was finished is kept.")
    assert not (project / "results/brief.pdf").exists()
    press(page, "Carry on")
    expect(page.get_by_role("progressbar")).to_be_visible()
    page.close()
    page = visit(app)
    wait_for(page, "Rt on")
    assert first == (
        page.locator("p.answer").inner_text(),
        page.locator("dl div", has_text="Forecast").inner_text(),
    )

    # 5
    fit = project / "results/main/stages/fit.json"
    fitted = fit.stat().st_mtime_ns
    press(page, "5 What if")
    expect(page.get_by_role("slider", name="Fewer contacts")).to_be_visible()  # step 4 has gone
    wait_for(page, "20% fewer contacts")
    curve = page.locator("figure").inner_html()
    page.get_by_role("slider", name="Fewer contacts").press("ArrowRight")
    wait_for(page, "25% fewer contacts")
    assert page.locator("figure").inner_html() != curve
    for name, value in {
        "Vaccination": 9000,
        "Stock": 20000,
        "Price of a dose": 3,
        "Start": 1,
    }.items():
        page.get_by_role("spinbutton", name=re.compile(f"^{name}")).fill(str(value))
    wait_for(page, "from 17 Mar 2025")
    wait_for(page, "it uses 20,000 doses. It costs 60,000")
    tried = page.locator(".measures td").all_inner_texts()[1:]
    page.get_by_label("Name of this scenario").fill("Plan B")
    page.keyboard.press("Enter")
    wait_for(page, "“Plan B” is in the brief.")

    # 6
    press(page, "6 Take away")
    assert "Plan B" in "".join(
        each.extract_text() for each in PdfReader(download(page, "PDF")).pages
    )
    assert any("Plan B" in each.text for each in docx.Document(download(page, "Word")).paragraphs)
    assert openpyxl.load_workbook(download(page, "Excel")).sheetnames
    press(page, "4 Answers")
    wait_for(page, "“Plan B” would avert")
    assert page.locator(".measures td").all_inner_texts()[1:] == tried
    assert fit.stat().st_mtime_ns == fitted
    finish(page)
    press(page, "Quit")
    wait_for(page, "poxfit has stopped")
    assert app.process.wait() == 0

    # It is an ordinary project, with the numbers that its keys give anywhere.
    before = results(project)
    subprocess.run([sys.executable, "-m", "poxfit", "run"], cwd=project, check=True)
    assert results(project) == before
    config = project / "config.yaml"
    keys = yaml.safe_load(config.read_text())["analyses"]["main"]
    assert (keys["population"], keys["preset"]) == (5_000_000, "clade_ib")
    assert keys["scenarios"]["Plan_B"]["levers"] == {"fewer_contacts": 0.25, "vaccination": 9000}
    alone = poxfit.Analysis(**keys | {"data": project / keys["data"]})
    assert (
        json.loads((project / "results/main/fit.json").read_text())["rt"] == alone.summary()["rt"]
    )
    assert os.name == "nt" or (project / keys["data"]).stat().st_mode & 0o077 == 0

    # 7. Meanwhile a colleague has edited the config.
    edited = "# Ask the lab\ncustom: {owner: EOC}  # ours\n" + config.read_text()
    config.write_text(edited)
    page = visit(start())
    page.get_by_label("A project's folder").fill(str(project))
    page.keyboard.press("Enter")
    wait_for(page, "cases were doubling")
    press(page, "7 Next week")
    wait_for(page, "Add the newest counts")
    drop(page, "week 10.csv", weekly([*totals, totals[-1] + NEXT_WEEK]))
    wait_for(page, f"{sum(CASES) + NEXT_WEEK} cases")
    press(page, "That is right")
    expect(page.locator("section.changes")).to_contain_text("from 280 to 376 cases")
    assert config.read_text() == edited.replace("week 10.csv", "week 10-2.csv")
    assert (project / "data/week 10.csv").read_text() == weekly(totals)


def test_wrong_files_get_a_sentence_and_users_text_stays_text(app, visit, tmp_path):
    page = visit(app)
    drop(page, "empty.csv", "")
    expect(page.get_by_role("alert")).to_contain_text("empty.csv")
    with (huge := tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(250_000_001)
    page.set_input_files("#file", huge)
    expect(page.get_by_role("alert")).to_contain_text("huge.csv is over 250 MB")

    rows = [f"{n},{2 * n + 1}" for n in (4, 9, 2, 7, 5)]
    drop(page, f"{MARKUP}.csv", weekly(rows, f"date,new_cases,{MARKUP}"))
    wait_for(page, "27 cases")
    expect(page.get_by_role("row", name=MARKUP)).to_contain_text("left out")
    page.get_by_label("Cases", exact=True).select_option(MARKUP)
    wait_for(page, "59 cases")
    assert page.locator("img").count() == 0


def test_french_by_the_tab_key_alone(app, visit):
    page = visit(app)

    def tab_to(words):
        for _ in range(60):
            page.keyboard.press("Tab")
            if words in page.evaluate("document.activeElement.closest('button')?.innerText ?? ''"):
                return page.keyboard.press("Enter")
        pytest.fail(f"the Tab key never reaches {words}")

    tab_to("Français")
    expect(page.locator("html")).to_have_attribute("lang", "fr")
    tab_to("Fichier")
    wait_for(page, "Déposez")
    tab_to("Ebola")
    wait_for(page, "9\xa0721 cas")
    expect(page.locator("h1")).to_be_focused()
    tab_to("English")
    wait_for(page, "9,721 cases")
