"""The keys of an analysis that say how its counts are to be observed."""

from poxfit.durations import Date
from poxfit.incidence.settings import IncidenceSettings


class ObservationSettings(IncidenceSettings):
    start: Date | None = None
    """The model's time 0. By default, where the first period starts."""
    set: dict[str, float] = {}
    """Parameter values. A compartment's name means its initial value."""
