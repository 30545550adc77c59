"""From a name, a file or a mapping to a model that is ready to be solved."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path

from poxfit.durations import parse_date
from poxfit.errors import InputError
from poxfit.model.model import Model
from poxfit.model.spec.calendar import with_times
from poxfit.model.spec.formulas.rewriting import names_in
from poxfit.model.spec.loading import as_document, find_model, read_model_file
from poxfit.model.spec.strata.groups import Groups
from poxfit.model.spec.strata.transform import stratify


def load_model(
    name_or_path: str | Path | Mapping[str, object],
    preset: str | None = None,
    *,
    strata: Mapping[str, object] | None = None,
    start: date | str | None = None,
) -> Model:
    """A bundled model by its name, a model file by its path, or a mapping of a file's keys.

    `preset` names one of the file's sets of values. `strata` are laid over the
    model's own. `start` is the date of time 0, for a model with dates in it; a fit sets its own.
    """
    laid_over = as_document(strata or {})
    if not isinstance(laid_over, dict):
        raise InputError("strata: expected each stratum by its name, like {age: {levels: ...}}.")
    given = name_or_path if isinstance(name_or_path, Mapping) else find_model(name_or_path)
    source, folder = (
        (str(name_or_path), given.parent) if isinstance(given, Path) else ("model", Path())
    )
    written, chosen = read_model_file(given, source, preset, laid_over)
    # A matrix's file lies beside the model's, unless an analysis names it.
    foreign = [name for name, keys in laid_over.items() if "mixing" in (keys or ())]
    all_groups = tuple(
        Groups(name, stratum, source, Path() if name in foreign else folder, name in foreign)
        for name, stratum in written.strata.items()
    )
    file, record = stratify(written, all_groups, source)
    try:
        first = None if start is None else parse_date(start)
    except ValueError as error:
        raise InputError(f"start: {error}") from None
    assumed = preset is None and len(file.presets) > 1
    model = Model(source, with_times(file, first), written, record, chosen, assumed, start=first)
    values = model.values()
    for groups in record.strata:
        if unknown := sorted(names_in(groups.shares) - file.parameters.keys()):
            groups.refuse("levels", f"'{unknown[0]}' is not a parameter. Give numbers as shares.")
        groups.check_shares([float(share.evaluate(values)) for share in groups.shares])
    model.checked_values(None)
    return model
