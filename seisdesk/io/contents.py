"""What reading files yields."""

from dataclasses import dataclass, field

from seisdesk.model.instrument import Instrument
from seisdesk.model.pick_table import PickTable
from seisdesk.model.station import Station
from seisdesk.model.trace import WaveformSpan
from seisdesk.model.velocity import VelocityModel
from seisdesk.model.words import counted


@dataclass
class Contents:
    """`notes` tell the user what was assumed or skipped."""

    stations: list[Station] = field(default_factory=list)
    picks: list[PickTable] = field(default_factory=list)
    models: list[VelocityModel] = field(default_factory=list)
    waveforms: list[WaveformSpan] = field(default_factory=list)
    instruments: list[Instrument] = field(default_factory=list)
    # The places that instrument files give. They serve where no station table does.
    instrument_sites: list[Station] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def extend(self, other: "Contents") -> None:
        for name, items in vars(other).items():
            getattr(self, name).extend(items)

    @property
    def is_empty(self) -> bool:
        return not (self.stations or self.picks or self.models or self.waveforms or self.instruments)

    @property
    def summary(self) -> str:
        counts = {
            "station": len(self.stations),
            "event": len({name for table in self.picks for name in table.event_ids}),
            "pick": sum(len(table.reading) for table in self.picks),
            "model": len(self.models),
            "instrument": len(self.instruments),
            "waveform channel": len({span.id for span in self.waveforms}),
        }
        return ", ".join(counted(count, noun) for noun, count in counts.items() if count)
