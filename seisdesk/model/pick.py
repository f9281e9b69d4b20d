"""A reading of one phase at one station."""

import math
from dataclasses import KW_ONLY, dataclass

from seisdesk.model.errors import InputError
from seisdesk.model.station import station_label

POLARITIES = ("", "up", "down")


@dataclass(frozen=True)
class Pick:
    """`uncertainty_s` is one standard deviation; None takes the default of the location settings."""

    station: str
    phase: str
    time_ns: int
    uncertainty_s: float | None = None
    _: KW_ONLY
    network: str = ""
    location: str = ""
    channel: str = ""
    polarity: str = ""
    excluded: bool = False
    key: int = 0  # its row in a project; 0 outside one

    def __post_init__(self) -> None:
        if self.uncertainty_s is not None and not (math.isfinite(self.uncertainty_s) and self.uncertainty_s > 0):
            raise InputError(f"the uncertainty of {self.label} must be above 0 s, not {self.uncertainty_s:g}")
        if self.polarity not in POLARITIES:
            raise InputError(f"the polarity of {self.label} must be 'up', 'down' or empty, not {self.polarity!r}")

    @property
    def label(self) -> str:
        return f"{self.phase} at {station_label(self.network, self.station)}"
