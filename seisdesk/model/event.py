"""An earthquake or blast, with its readings."""

from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

from seisdesk.model.errors import InputError
from seisdesk.model.origin import Origin
from seisdesk.model.pick import Pick

KINDS = ("earthquake", "blast", "other")
REVIEWS = ("unreviewed", "reviewed", "rejected")


@dataclass(frozen=True)
class Event:
    """`id` is the name it came with. `time_ns` places an event that has no picks yet."""

    id: str
    picks: tuple[Pick, ...] = ()
    _: KW_ONLY
    origin: Origin | None = None
    time_ns: int | None = None
    kind: str = "earthquake"
    review: str = "unreviewed"
    comment: str = ""
    key: int = 0  # its row in a project; 0 outside one

    def __post_init__(self) -> None:
        for name, allowed in ("kind", KINDS), ("review", REVIEWS):
            if (word := getattr(self, name)) not in allowed:
                raise InputError(f"the {name} of event {self.id} must be one of {', '.join(allowed)}, not {word!r}")

    @property
    def reference_ns(self) -> int:
        """A time near the first arrivals, which a stray pick does not move."""
        times = sorted(pick.time_ns for pick in self.picks if not pick.is_for_magnitude)
        return times[len(times) // 4] if times else self.time_ns or 0


class EventSummary(NamedTuple):
    """A line of the event list. An event that is not located has None for its numbers."""

    key: int
    id: str
    time_ns: int
    latitude: float | None
    longitude: float | None
    depth_km: float | None
    rms_s: float | None
    picks_used: int | None
    status: str
    magnitude: float | None  # ML if there is one, or else Md
    magnitude_kind: str | None
    kind: str
    review: str
    comment: str
