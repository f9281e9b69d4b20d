"""What reading files yields."""

from dataclasses import dataclass, field

from seisdesk.model.pick_table import PickTable
from seisdesk.model.station import Station
from seisdesk.model.trace import WaveformSpan
from seisdesk.model.velocity import VelocityModel


@dataclass
class Contents:
    """`notes` tell the user what was assumed or skipped."""

    stations: list[Station] = field(default_factory=list)
    picks: list[PickTable] = field(default_factory=list)
    models: list[VelocityModel] = field(default_factory=list)
    waveforms: list[WaveformSpan] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def extend(self, other: "Contents") -> None:
        for name, items in vars(other).items():
            getattr(self, name).extend(items)

    @property
    def is_empty(self) -> bool:
        return not (self.stations or self.picks or self.models or self.waveforms)
