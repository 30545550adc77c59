"""`poxfit control`."""

import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

from poxfit.cli.model_options import (
    ModelArgument,
    PresetOption,
    SetOption,
    StartOption,
    parse_values,
    print_remarks,
)
from poxfit.errors import InputError, suggest

if TYPE_CHECKING:
    from poxfit.model.model import Model
    from poxfit.model.spec.schema import ControlProblem

MOST_RANKED = 6  # controls, which make 63 sets


def control(
    model: ModelArgument,
    preset: PresetOption = None,
    use: Annotated[
        str | None, typer.Option(metavar="u,v", help="The controls to use. By default, all.")
    ] = None,
    set_: SetOption = None,
    until: Annotated[
        float | None, typer.Option(help="The last time, in the model's time unit.")
    ] = None,
    bounds: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=LOW,HIGH", help="A control's range. May be repeated."),
    ] = None,
    weight: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="A control's weight in the cost. May be repeated."),
    ] = None,
    rank: Annotated[
        bool, typer.Option("--rank", help="Also rank every set of the controls by its cost.")
    ] = False,
    start: StartOption = None,
) -> None:
    """Find the controls that minimise the burden plus their own cost, as JSON."""
    from poxfit.files import json_text
    from poxfit.interventions.control.sweep import optimise, rank_controls
    from poxfit.model.loading import load_model
    from poxfit.notices import sentences

    loaded = load_model(model, preset, start=start)
    values = loaded.checked_values(parse_values(set_), "--set")
    problem = _problem(loaded, use, until, _parse_bounds(bounds), parse_values(weight, "--weight"))
    if rank and len(problem.use) > MOST_RANKED:
        raise InputError(f"--rank: too many sets. Choose up to {MOST_RANKED} controls with --use.")
    ranked = rank_controls(loaded, values, problem) if rank else [optimise(loaded, values, problem)]
    policy = max(ranked, key=lambda each: len(each.controls))
    remarks = sentences(loaded.remarks(values))
    remarks += [remark for each in ranked for remark in each.remarks]
    result: dict[str, Any] = {
        "cost": policy.cost,
        "cost_without": policy.cost_without,
        "converged": policy.converged,
    }
    if rank:
        result["ranking"] = [
            {"use": list(each.controls), "cost": each.cost, "converged": each.converged}
            for each in ranked
        ]
    print_remarks(remarks)
    sys.stdout.write(
        json_text(result | {"remarks": remarks, "times": policy.times, "controls": policy.controls})
    )


def _parse_bounds(pairs: list[str] | None) -> dict[str, list[float]]:
    bounds = {}
    for pair in pairs or []:
        name, _, ends = pair.partition("=")
        try:
            low, high = map(float, ends.split(","))
        except ValueError:
            raise InputError(f"--bounds {pair}: write NAME=LOW,HIGH, like u=0,0.9.") from None
        bounds[name.strip()] = [low, high]
    return bounds


def _problem(
    model: "Model",
    use: str | None,
    until: float | None,
    bounds: dict[str, list[float]],
    weights: dict[str, float],
) -> "ControlProblem":
    """The file's problem, with the command line's choices on top."""
    from poxfit.documents import validate
    from poxfit.model.spec.schema import ControlProblem

    filed = model.file.control
    offered: dict[str, dict[str, Any]] = {n: dict(c) for n, c in filed.use.items()} if filed else {}
    for option, key, given in (("--bounds", "range", bounds), ("--weight", "weight", weights)):
        for name, value in given.items():
            if name not in model.file.parameters:
                cure = suggest(name, model.file.parameters)
                raise InputError(f"{option}: '{name}' is no parameter of {model.source}. {cure}")
            offered.setdefault(name, {})[key] = value
    names = list(offered) if use is None else [name.strip() for name in use.split(",")]
    for name in names:
        if name not in model.file.parameters:
            cure = suggest(name, offered or model.file.parameters)
            raise InputError(f"--use: '{name}' is no control of {model.source}. {cure}")
    until = filed.until if filed and until is None else until
    lacking = [name for name in names if len(offered.get(name, {})) < 2]
    if until is None or lacking or not names:
        name = [*lacking, *names, "NAME"][0]
        raise InputError(
            f"{model.source}: control: a problem needs a last time, and a range and a weight for "
            f"each control. Add them to the file, or give --until T --bounds {name}=LOW,HIGH "
            f"--weight {name}=VALUE."
        )
    document = {"until": until, "use": {name: offered[name] for name in names}}
    problem = validate(ControlProblem, document, f"{model.source}: control")
    return (
        filed.model_copy(update={key: getattr(problem, key) for key in document})
        if filed
        else problem
    )
