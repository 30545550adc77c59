"""What all figures of an analysis have around their panels."""

from collections.abc import Mapping, Sequence

from poxfit.language import say
from poxfit.report import wording
from poxfit.report.charts.chart import Chart, Sheet
from poxfit.report.results import Results


def titled(results: Results, title: str) -> str:
    return wording.named(wording.shorten(results.title), title)


def sheet(
    results: Results,
    title: str,
    panels: Sequence[Chart | None],
    keys: Mapping[str, str],
    note: str,
    columns: int = 2,
    finding: str = "",
) -> Sheet | None:
    """None if there is no panel. `finding` is for those who cannot see it."""
    if not panels:
        return None
    title, warning = titled(results, title), ""
    if results.done("fit") and (reason := results.fit.disqualified):
        warning = say("This fit is not for decisions: {reason}.", reason=wording.plain(reason))
    titles = [each.title for each in panels if each and each.title]
    alt = say("{title}: {panels:;}.", title=title, panels=titles) if panels[1:] else f"{title}."
    source = say("Analysis {name}, model {model}.", name=results.name, model=results.model.source)
    alt, note = f"{alt} {finding or note}", f"{note} {source}"
    return Sheet(title, alt, panels, list(keys.items()), columns, note, warning)
