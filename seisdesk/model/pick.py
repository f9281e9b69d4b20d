"""A reading of one phase at one station."""

import math
from dataclasses import KW_ONLY, dataclass, replace

from seisdesk.model.errors import InputError
from seisdesk.model.station import station_label

POLARITIES = ("", "up", "down")


@dataclass(frozen=True)
class Pick:
    """`uncertainty_s` is one standard deviation; None takes the default of the location settings.

    With `late_uncertainty_s` it is lopsided, and `uncertainty_s` is the early side.
    """

    station: str
    phase: str
    time_ns: int
    uncertainty_s: float | None = None
    _: KW_ONLY
    network: str = ""
    location: str = ""
    channel: str = ""
    late_uncertainty_s: float | None = None
    polarity: str = ""
    excluded: bool = False
    key: int = 0  # its row in a project; 0 outside one

    def __post_init__(self) -> None:
        for value in self.uncertainty_s, self.late_uncertainty_s:
            if value is not None and not (math.isfinite(value) and value > 0):
                raise InputError(f"the uncertainty of {self.label} must be above 0 s, not {value:g}")
        if self.polarity not in POLARITIES:
            raise InputError(f"the polarity of {self.label} must be 'up', 'down' or empty, not {self.polarity!r}")

    @property
    def label(self) -> str:
        return f"{self.phase} at {station_label(self.network, self.station)}"

    def with_uncertainty(self, early_s: float | None, late_s: float | None) -> "Pick":
        return replace(self, uncertainty_s=early_s, late_uncertainty_s=None if late_s == early_s else late_s)
