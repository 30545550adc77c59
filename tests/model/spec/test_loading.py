import re
import subprocess
import sys
from pathlib import Path

import pytest

import poxfit
from poxfit import InputError
from poxfit.model.spec.loading import bundled_names
from poxfit.model.spec.schema import ModelFile, Quantity

RATE = "rate: gamma * I}"
END = "observe: {cases: infection}"


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (RATE, "rate: gama * I}", ["flows.recovery.rate", "'gama'", "Did you mean 'gamma'?"]),
        ("to: R", "to: Rec", ["flows.recovery.to", "'Rec' is not a compartment"]),
        ("from: I, to: R", "from: I, to: I", ["flows.recovery", "moves nobody"]),
        ("from: I, to: R, ", "", ["flows.recovery", "moves nobody"]),
        (f", {RATE}", "}", ["flows.recovery.rate", "required"]),
        (RATE, "rat: gamma * I}", ["flows.recovery.rat", "Did you mean 'rate'?"]),
        (RATE, "rate: gamma I}", ["flows.recovery.rate", "write every `*`"]),
        (RATE, "rate: gamma(I)}", ["flows.recovery.rate", "`*` is missing"]),
        (RATE, "rate: (gamma * I}", ["flows.recovery.rate", "brackets"]),
        (RATE, "rate: min(gamma, I)}", ["flows.recovery", "quotes"]),
        (RATE, "rate: [1, 2]}", ["flows.recovery.rate", "expected a number"]),
        (RATE, "rate: \"__import__('os').getcwd()\"}", ["flows.recovery.rate", "not allowed"]),
        (RATE, "rate: I.real}", ["flows.recovery.rate", "not allowed"]),
        (RATE, "rate: I if S else R}", ["flows.recovery.rate", "cannot read"]),
        (RATE, "rate: !!python/name:os.getcwd ''}", ["line 8"]),
        ("N: S + I + R", "N: S + N", ["let.N", "refers to itself"]),
        ("N: S + I + R", "N: max(S + I + R, 1)", ["let.N", "quotes"]),
        ("N: S + I + R", "N: new", ["let.", "refers to itself"]),
        ("beta: 0.3", "beta: 2 * beta", ["parameters.beta", "refers to itself"]),
        ("beta: 0.3", "beta: 0.3, beta: 0.4", ["line 4", "'beta' is given twice"]),
        ("beta: 0.3", "beta: 0.3, S: 1", ["parameters.S", "also defined under compartments"]),
        ("beta: 0.3", "beta: 0.3, t: 1", ["parameters.t", "Rename it"]),
        ("beta: 0.3", "beta: 0.3, exp: 1", ["parameters.exp", "Rename it"]),
        ("beta: 0.3", "beta: 0.3, my rate: 1", ["parameters.my rate", "Rename it"]),
        ("beta: 0.3", "beta: {value: -1, range: [0, 1]}", ["beta is -1", "0 or more"]),
        ("beta: 0.3", "beta: 1 / 0", ["beta is inf"]),
        ("beta: 0.3", "beta: 1e999", ["parameters.beta", "too large"]),
        ("beta: 0.3", "beta: 1" + "0" * 400, ["parameters.beta", "too large"]),
        ("beta: 0.3", "beta: true", ["parameters.beta", "expected a number"]),
        ("beta: 0.3", "beta: ", ["parameters.beta", "expected a number"]),
        ("beta: 0.3", "beta: {value: 1, range: [2, 1]}", ["parameters.beta.range", "not below"]),
        ("beta: 0.3", "beta: {value: 2, unit: share}", ["beta is 2", "share from 0 to 1"]),
        ("beta: 0.3", "beta: {value: 1, prior: [x, 2]}", ["parameters.beta.prior", "'x'"]),
        ("beta: 0.3", "beta: 0.3 * exp(-t)", ["parameters.beta", "`let`"]),
        ("beta: 0.3", "beta: 0.3, order: 0", ["order is 0", "above 0"]),
        ("I: 10", "I: 2e6", ["S is -1e+06"]),
        ("I: 10", "I: {value: 10, varies: true}", ["compartments.I.varies"]),
        ("infected: [I]", "infected: [I, I]", ["infected", "listed twice"]),
        ("infected: [I]", "infected: [R]", ["flows.infection", "`infected`"]),
        ("infected: [I]", "infectd: [I]", ["infectd", "Did you mean 'infected'?"]),
        (END, "observe: {cases: infections}", ["observe.cases", "Did you mean 'infection'?"]),
        (END, "estimate: [bta]", ["estimate", "Did you mean 'beta'?"]),
        (END, "sensitivity: {bta: 50%}", ["sensitivity", "Did you mean 'beta'?"]),
        (END, "hosts: {human: [S, R]}", ["hosts", "'I' is in no host"]),
        (END, "totals: {so_far: nothing}", ["totals.so_far", "not a flow"]),
        (END, "totals: {so_far: []}", ["totals.so_far", "flow"]),
        (END, "declared_over: 2025-03-01", ["declared_over", "a number of days"]),
        (END, "onset_to_death: {mean: 9, sd: 2025-03-01}", ["onset_to_death", "a number of days"]),
        (END, "time_unit: fortnight", ["time_unit", "'day'"]),
        (END, "presets: {a: {parameters: {bta: 1}}}", ["presets.a", "Did you mean 'beta'?"]),
        (END, "presets: {b: {compartments: {J: 1}}}", ["presets.b", "'J'"]),
        (END, "control: {until: 9, use: {u: {range: [0, 1], weight: 1}}}", ["control.use", "'u'"]),
        (END, "\tx: 1", ["line 9"]),
    ],
)
def test_a_bad_model_file_is_refused_with_the_file_the_key_and_the_cure(textbook, old, new, said):
    with pytest.raises(InputError) as refusal:
        textbook("sir", (old, new))
    for words in ["sir.yaml", *said]:
        assert words in str(refusal.value)


@pytest.mark.parametrize("content", [b"", b"- a list", b"\x89PNG\x00\xff", b"about: only this"])
def test_a_file_that_is_no_model_is_refused(tmp_path, content):
    (tmp_path / "odd.yaml").write_bytes(content)
    with pytest.raises(InputError, match=r"odd\.yaml"):
        poxfit.load_model(tmp_path / "odd.yaml")


def test_a_wrong_model_or_preset_name_gets_the_nearest_right_one():
    with pytest.raises(InputError, match="Did you mean 'peter2024'"):
        poxfit.load_model("Peter2024")
    with pytest.raises(InputError, match="Did you mean 'nigeria'"):
        poxfit.load_model("peter2024", "nigera")


def test_1e6_is_a_number_and_derived_values_follow_what_is_set(textbook):
    model = textbook("sir")
    assert model.values()["S"] == 999_990
    assert model.values({"population": 500, "I": 1})["S"] == 499


def test_a_preset_changes_a_value_and_keeps_its_range():
    model = poxfit.load_model("peter2024", "drc")
    assert (model.file.time_unit, model.values()["tau"]) == ("month", 0.0428)
    assert model.quantities["tau"].range == (1e-4, 5)


def test_a_preset_may_add_a_parameter_for_a_flow_that_it_adds(textbook):
    preset = "presets: {a: {parameters: {w: 2}, flows: {waning: {from: R, to: S, rate: w * R}}}}"
    assert textbook("sir", (END, preset)).values()["w"] == 2


@pytest.mark.parametrize("name", bundled_names())
def test_every_preset_of_a_bundled_model_loads(name):
    for preset in poxfit.load_model(name).file.presets or [None]:
        assert poxfit.load_model(name, preset).hosts.infections


@pytest.mark.slow
def test_loading_a_model_imports_no_heavy_library():
    heavy = "{'pandas', 'scipy', 'llvmlite.binding', 'sympy'} & set(sys.modules)"
    code = f"import sys, poxfit; poxfit.load_model('mpox'); print({heavy})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_the_manuals_examples_make_one_model_and_it_names_every_key(model_from):
    page = (Path(__file__).parents[3] / "docs/models.md").read_text()
    text = "".join(re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)).replace(" v: {", " f: {")
    assert model_from(text, "city").values()["S"] == 5e6 - 1
    for key in [*ModelFile.model_fields, *Quantity.model_fields]:
        assert f"`{key}`" in page


@pytest.mark.parametrize(
    ("f", "factor", "most"),
    [
        ("0.5", "(1 - f)", 1),
        ("{value: 0.5, range: [0, 1]}", "(1 - f) / 2", 1),
        ("{value: 0.5, range: [0, 3]}", "(1 - f)", float("inf")),
        ("{value: 0.5, range: [0, 1]}", "f", float("inf")),
        ("0.5", "exp(1 - f)", float("inf")),
    ],
)
def test_what_would_turn_a_flow_round_above_one_is_a_share(textbook, f, factor, most):
    model = textbook("sir", ("beta:", f"f: {f}, beta:"), ("force * S", f"{factor} * force * S"))
    assert model.limits("f") == (0, most)


def test_a_key_left_blank_is_taken_as_absent(textbook):
    model = textbook("sirs", ("flows:", "let:\nestimate:\nobserve: {deaths: null}\nflows:"))
    assert model.file == textbook("sirs").file
