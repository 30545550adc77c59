"""Stratified models against scipy, the next-generation matrix, and the plain model."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from poxfit import InputError, load_model
from poxfit.model.analysis.reproduction import basic_reproduction
from poxfit.model.spec.loading import bundled_names
from poxfit.notices.model import ModelCode

SHARES, CONTACTS = np.array([0.45, 0.55]), np.array([[12, 4], [3.3, 7]])
LEVELS = {"child": 0.45, "adult": 0.55}
AGE = {"levels": LEVELS, "mixing": CONTACTS}
PLACE = {"levels": {"town": 0.3, "country": 0.7}, "mixing": [[0.9, 0.35], [0.15, 0.6]]}
TIMES = [0, 20, 60, 120]


def sir(infection="beta * S * mix(I / N)", flows=None, **strata):
    return load_model(
        {
            "compartments": {"S": "population - I", "I": 10, "R": 0, "D": 0},
            "infected": ["I"],
            "parameters": {"population": 1e5, "beta": 0.02, "gamma": 0.1, "f": 0.02, "born": 20},
            "let": {"N": "S + I + R"},
            "flows": {
                "infection": {"from": "S", "to": "I", "rate": infection, "new_infection": True},
                "recovery": {"from": "I", "to": "R", "rate": "(1 - f) * gamma * I"},
                "death": {"from": "I", "to": "D", "rate": "f * gamma * I"},
            }
            | (flows or {}),
            "observe": {"cases": "infection", "deaths": "death"},
            "strata": strata,
        }
    )


def by_scipy(shares, contacts, gamma=0.1, f=0.02, moves=0.0, born=0.0):
    """By time, compartment and level."""
    moves = moves * np.ones((len(shares), len(shares)))

    def change(_, y):
        s, i, r, _ = y = y.reshape(4, -1)
        new = 0.02 * s * (contacts @ (i / (s + i + r)))
        moved = y @ moves - y * moves.sum(axis=1)
        moved[3] = 0
        return np.add(
            moved, [born - new, new - gamma * i, (1 - f) * gamma * i, f * gamma * i]
        ).ravel()

    start = np.outer([1e5 - 10, 10, 0, 0], shares).ravel()
    solved = solve_ivp(change, (0, TIMES[-1]), start, t_eval=TIMES, rtol=1e-10, atol=1e-10)
    return solved.y.T.reshape(len(TIMES), 4, -1)


def paths(model, levels):
    table = model.simulate(TIMES)
    return np.stack([table[[f"{name}_{level}" for level in levels]] for name in "SIRD"], axis=1)


def r0(model, **given):
    return basic_reproduction(model, model.values(given)).observed.item()


def radius(matrix):
    return np.abs(np.linalg.eigvals(matrix)).max()


@pytest.mark.parametrize("infection", ["beta * S * mix(I / N)", "beta * S / N * I"])
def test_paths_and_r0_by_level(infection):
    gamma, f = np.array([0.1, 0.2]), np.array([0.04, 0.01])
    model = sir(infection, age=AGE | {"parameters": {"gamma": gamma, "f": f}})
    assert paths(model, LEVELS) == pytest.approx(by_scipy(SHARES, CONTACTS, gamma, f), rel=1e-6)
    assert r0(model) == pytest.approx(
        radius(0.02 * CONTACTS * np.outer(SHARES, 1 / SHARES / gamma))
    )


def test_two_strata_multiply():
    model = sir(
        age=AGE | {"parameters": {"f": [0.04, 0.01]}},
        place=PLACE | {"parameters": {"gamma": {"country": 0.05, "town": 0.1}}},
    )
    levels = [f"{age}_{place}" for age in LEVELS for place in PLACE["levels"]]
    contacts, gamma = np.kron(CONTACTS, PLACE["mixing"]), np.tile([0.1, 0.05], 2)
    expected = by_scipy(np.kron(SHARES, [0.3, 0.7]), contacts, gamma, np.repeat([0.04, 0.01], 2))
    assert paths(model, levels) == pytest.approx(expected, rel=1e-6)
    assert r0(model) == pytest.approx(radius(0.02 * contacts / gamma))
    assert [len(split) for split in model.stratification.splits("cases")] == [4, 2, 2]


def test_the_living_age_and_are_born_into_the_first_level():
    age = AGE | {"ages": [0, 2], "ageing": True}
    model = sir(flows={"birth": {"to": "S", "rate": "born"}}, age=age)
    moves = np.array([[0, 1 / 730.5], [0, 0]])
    expected = by_scipy(SHARES, CONTACTS, moves=moves, born=np.array([20, 0]))
    assert paths(model, LEVELS) == pytest.approx(expected, rel=1e-6)


def test_r0_with_ageing_but_no_births_is_that_of_todays_ages():
    model = sir(age=AGE | {"ages": [0, 2], "ageing": True})
    leaving = np.array([[0.1 + 1 / 730.5, 0], [-1 / 730.5, 0.1]])
    new = 0.02 * CONTACTS * np.outer(SHARES, 1 / SHARES)
    assert r0(model) == pytest.approx(radius(new @ np.linalg.inv(leaving)))


def test_people_move_between_levels():
    moves = [
        {"from": "child", "to": "adult", "rate": 0.02},
        {"from": "adult", "to": "child", "rate": "gamma / 10"},
    ]
    expected = by_scipy(SHARES, CONTACTS, moves=np.array([[0, 0.02], [0.01, 0]]))
    assert paths(sir(age=AGE | {"movement": moves}), LEVELS) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("stated", "born"), [({}, [9, 11]), ({"born": [30, 0]}, [30, 0])])
def test_a_number_of_people_is_shared_unless_it_is_given_by_level(stated, born):
    model = sir(flows={"birth": {"to": "S", "rate": "born"}}, age=AGE | {"parameters": stated})
    expected = by_scipy(SHARES, CONTACTS, born=np.array(born))
    assert paths(model, LEVELS) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("infection", "weights"),
    [
        ("beta * S * mix(I) / N", CONTACTS),
        ("beta * S * mix(I) / population", SHARES[:, None] * CONTACTS),
        ("beta * S * mix(I / population)", SHARES[:, None] * CONTACTS),
    ],
)
def test_a_rate_that_mixes_people_is_taken_as_written(infection, weights):
    assert r0(sir(infection, age=AGE)) == pytest.approx(radius(0.2 * weights))


def summed(model, plain, times, given=None):
    table, record = model.simulate(times, given), model.stratification
    return np.stack([table[record.compartments_of(n)].sum(axis=1) for n in plain.compartments], 1)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", sorted(set(bundled_names()) - {"mpox_groups"}))
def test_levels_that_are_alike_add_up_to_the_plain_model(name):
    plain, model = load_model(name), load_model(name, strata={"age": {"levels": LEVELS}})
    expected = plain.simulate([0, 3, 10]).to_numpy()
    assert summed(model, plain, [0, 3, 10]) == pytest.approx(expected, rel=1e-6, abs=1e-8)
    assert r0(model) == pytest.approx(r0(plain))


@pytest.mark.parametrize(
    "strata",
    [
        {"all": {"levels": {"all": 1}}},
        {"age": {"levels": LEVELS, "mixing": [[9, 3], [2.4, 9.6]]}},
        {"age": {"levels": LEVELS}, "place": {"levels": PLACE["levels"]}},
    ],
)
def test_mpox_shares_its_spillover_doses_stock_and_first_cases(strata):
    plain, model = load_model("mpox"), load_model("mpox", strata=strata)
    given = {"spillover": 3, "doses": 7000, "stock": 30_000, "I": 40, "V": 500, "population": 2e5}
    expected = plain.simulate(TIMES, given).to_numpy()
    assert summed(model, plain, TIMES, given) == pytest.approx(expected, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("name", ["vector", "reservoir", "logistic", "environment", "two_strains"])
def test_textbook_models_keep_their_r0(textbook, name):
    plain = textbook(name)
    model = load_model(plain.source, strata={"age": {"levels": LEVELS}, "p": {"levels": LEVELS}})
    assert r0(model) == pytest.approx(r0(plain))


def test_a_host_may_stay_whole(textbook):
    plain = textbook("vector")
    model = load_model(plain.source, strata={"age": {"levels": LEVELS, "compartments": ["S", "I"]}})
    assert model.compartments == ("S_child", "I_child", "S_adult", "I_adult", "M", "Z")
    assert summed(model, plain, TIMES) == pytest.approx(plain.simulate(TIMES).to_numpy(), rel=1e-6)


@given(
    st.floats(0.05, 0.95),
    st.lists(st.floats(0.1, 20), min_size=4, max_size=4),
    st.floats(0.001, 0.1),
)
@pytest.mark.slow
def test_mpox_keeps_its_r0_with_raw_contacts_and_beta_is_per_contact(share, entries, beta):
    contacts, plain = np.reshape(entries, (2, 2)), load_model("mpox")
    age = {"levels": {"a": share, "b": 1 - share}, "mixing": contacts}
    model = load_model("mpox", strata={"age": age})
    assert r0(model) == pytest.approx(r0(plain))
    assert r0(model, beta=beta) == pytest.approx(r0(plain, beta=beta) * radius(contacts))


def test_the_whole_moves_every_level_and_keeps_their_ratio():
    stated = {"fatality": [0.04, 0.01], "I": [6, 2], "gamma": [0.1, 0.05]}
    model = load_model("mpox", strata={"age": AGE | {"parameters": stated}})
    values = model.values()
    assert (values["fatality"], values["fatality_child"]) == (pytest.approx(0.0235), 0.04)
    assert values["isolation_adult"] - values["isolation_child"] == pytest.approx(0.05)
    values = model.values({"fatality": 0.047, "I": 16})
    assert [values[n] for n in ("fatality_adult", "I_child")] == pytest.approx([0.02, 12])
    children = sum(values[name] for name in model.compartments if name.endswith("child"))
    assert children == pytest.approx(0.45e6)


@pytest.mark.slow
def test_a_stock_is_one_for_all_levels_unless_it_is_given_by_level():
    def given(**stated):
        age = {"levels": {"few": 0.01, "many": 0.99}, "parameters": stated}
        model = load_model("mpox", strata={"age": age})
        stock = {} if "stock" in stated else {"stock": 3000}
        end = model.simulate([40], stock | {"I": 1e-7, "spillover": 1e-5})
        return [end[[f"{c}_{level}" for c in "WUV"]].sum(axis=1).item() for level in age["levels"]]

    assert given(doses=[700, 0]) == pytest.approx([3000, 0], abs=0.1)
    assert given(doses=[700, 700], stock=[500, 2000]) == pytest.approx([500, 2000], abs=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("level", ["child", "town", "child_town"])
def test_doses_aimed_at_a_level_all_go_there_until_the_common_stock_ends(level):
    model = load_model("mpox", strata={"age": AGE, "place": PLACE})
    aimed = model.with_group_levers([f"vaccination_{level}"])
    assert f"doses_{level}" in aimed.file.levers[f"vaccination_{level}"].changed
    given = {f"doses_{level}": 7000, "stock": 20_000, "I": 1e-7, "spillover": 1e-5}
    vaccinated = aimed.simulate([14, 30], given).filter(regex="^[WUV]_")
    for people in (vaccinated, vaccinated.filter(like=level)):
        assert people.sum(axis=1).tolist() == pytest.approx([14_000, 20_000], rel=0.05)


def test_a_parameter_that_two_strata_split_is_the_whole_of_the_groups_of_both():
    model = load_model("mpox", strata={"age": AGE, "place": PLACE})
    both = model.with_group_levers(["vaccination_child", "vaccination_town"])
    wholes = both.stratification.group_parameters
    assert wholes["doses_due_child"] == wholes["doses_due_town"] == "doses_due"
    assert wholes["doses_due_child_town"] == "doses_due_child"


@pytest.mark.parametrize(
    ("mixing", "code"),
    [
        (CONTACTS, None),
        ([[12, 4], [1, 7]], ModelCode.MIXING_NOT_RECIPROCAL),
        (CONTACTS.T, ModelCode.MIXING_TRANSPOSED),
    ],
)
def test_contacts_that_are_not_reciprocal_get_a_warning(mixing, code):
    model = sir(age=AGE | {"mixing": mixing})
    assert [each.code for each in model.remarks(model.values())] == [code] * bool(code)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"levels": {"child": 45, "adult": 55}}, "age.levels: the shares add up to 100"),
        ({"levels": {"child": "f", "adult": 0.5}}, "age.levels: the shares add up to 0.52"),
        ({"levels": {"child": 0, "adult": 1}}, "above 0"),
        ({"levels": ["child", "adult"]}, "give each group's share"),
        ({"mixing": [[1, 2, 3], [1, 2, 3]]}, "age.mixing: the matrix is 2 by 3, but there are 2"),
        ({"mixing": [[1, -2], [1, 2]]}, "0 or more"),
        ({"mixing": [1, 2]}, "a row for each group"),
        ({"mixing": "absent.csv"}, "absent.csv: no such file"),
        ({"parameters": {"f": [0.1]}}, "parameters.f: there are 2 groups"),
        ({"parameters": {"gama": [1, 2]}}, "Did you mean 'gamma'"),
        ({"parameters": {"f": {"chlid": 0.1, "adult": 0.1}}}, "Did you mean 'child'"),
        ({"parameters": {"f": [2, 0.1]}}, "f_child is 2"),
        ({"ages": [0, 5, 15]}, "age.ages"),
        ({"ageing": True}, "needs `ages`"),
        ({"movement": [{"from": "child", "to": "old", "rate": 1}]}, "'old' is not a group"),
        ({"levels": {f"a{i}": 0.01 for i in range(100)}, "mixing": None}, "there are 400"),
    ],
)
def test_a_wrong_stratum_is_refused_with_its_place(keys, said):
    with pytest.raises(InputError, match=said):
        sir(age=AGE | keys)


THREE = {"0-4": 0.2, "5-14": 0.3, "15+": 0.5}


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("5,3,5\n2,9,5\n2,3,8\n", {}),
        ('"","V1","V2","V3"\n"1",5,3,5\n"2",2,9,5\n"3",2,3,8\n', {}),
        ("age;15+;0-4;5-14\n15+;8,0;2;3\n5-14;5;2;9\n0-4;5;5;3\n", {}),
        ("0 to 4,5 to 14,15 and over\n5,3,5\n2,9,5\n2,3,8\n", {}),
        (
            "country,age,share,with_0-4,with_5-14,with_15+\nA,0-4,1,1,1,1\n"
            "B,0-4,.2,5,3,5\nB,5-14,.3,2,9,5\nB,15+,.5,2,3,8\n",
            {"where": {"country": "B"}, "levels": ["infant", "child", "adult"]},
        ),
    ],
)
def test_a_matrix_is_read_from_a_file(tmp_path, text, keys):
    (path := tmp_path / "contacts.csv").write_text(text)
    (levels,) = sir(age={"levels": THREE, "mixing": path} | keys).stratification.strata
    assert levels.matrix.tolist() == [[5, 3, 5], [2, 9, 5], [2, 3, 8]]
    assert (levels.ages, [share.leaf for share in levels.shares]) == ((0, 5, 15), [0.2, 0.3, 0.5])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("0-9,10-19,20+\n5,3,5\n2,9,5\n2,3,8\n", "age bands .* do not match"),
        ("5,3\n2,9\n", "the matrix is 2 by 2, but there are 3 groups"),
        ("5,3,5\n2,,5\n2,3,8\n", "is no number"),
        ("country,a,b,c\n" + "A,1,1,1\n" * 3 + "B,1,1,1\n" * 3, "where: {country: A}"),
    ],
)
def test_a_file_that_does_not_match_is_refused(tmp_path, text, said):
    (path := tmp_path / "contacts.csv").write_text(text)
    with pytest.raises(InputError, match=said):
        sir(age={"levels": THREE, "mixing": path})
