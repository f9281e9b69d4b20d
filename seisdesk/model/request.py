"""What to ask a data centre's FDSN services for."""

from dataclasses import dataclass
from urllib.parse import urlsplit

from seisdesk.model.errors import InputError

SERVICES = "station", "event", "dataselect"


@dataclass(frozen=True, kw_only=True)
class Request:
    """Codes are lists with commas, and may hold * and ?. `region` is a latitude, a longitude and a radius in km."""

    address: str
    services: tuple[str, ...]
    start_ns: int
    end_ns: int
    network: str = "*"
    station: str = "*"
    location: str = "*"
    channel: str = "*"
    region: tuple[float, float, float] | None = None
    least_magnitude: float | None = None
    timeout_s: float = 60.0

    def __post_init__(self) -> None:
        try:
            parts = urlsplit(self.address)
            is_web = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and not parts.query
        except ValueError:
            is_web = False
        if not is_web or "@" in parts.netloc or not self.address.isascii() or " " in self.address:
            raise InputError(f"{self.address!r} is not a server's address, which starts with http:// or https://")
        if not self.services:
            raise InputError("choose stations, events or waveforms")
        if self.end_ns <= self.start_ns or self.timeout_s <= 0:
            raise InputError("the end must be after the start, and the time-out above 0 s")
        if "dataselect" in self.services and self.names_all and not (self.region and "station" in self.services):
            raise InputError("for waveforms, name a network or stations, or fetch the stations of a region too")

    @property
    def names_all(self) -> bool:
        return not (self.network + self.station).strip("*?, ")
