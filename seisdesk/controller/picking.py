"""Making, changing and removing picks."""

from collections.abc import Sequence
from dataclasses import replace

from seisdesk.controller.catalogue import new_event
from seisdesk.controller.state import State
from seisdesk.io.project.store import Project
from seisdesk.model.pick import Pick
from seisdesk.model.station import StationKey
from seisdesk.model.times import to_ns
from seisdesk.model.trace import ChannelId
from seisdesk.model.words import counted

# How far from an event's first arrivals a pick can still be its own, besides the time to cross the network.
_BEFORE_S, _AFTER_S = 60.0, 180.0


def pick_on(station: StationKey, channel: ChannelId | None, phase: str, time_ns: int) -> Pick:
    pick = Pick(station.code, phase, time_ns // 1000 * 1000, network=station.network)
    if channel is None:
        return pick
    return replace(pick, network=channel.network or station.network, location=channel.location, channel=channel.channel)


class Picking:
    def __init__(self, state: State) -> None:
        self._state = state

    def uncertainties_s(self, pick: Pick) -> tuple[float, float]:
        """Early and late, with the default filled in."""
        early = pick.uncertainty_s or self._state.settings.default_uncertainty_s(pick.phase)
        return early, pick.late_uncertainty_s or early

    def find(self, station: StationKey, phase: str) -> Pick | None:
        """One that counts, before one that is excluded."""
        own = (pick for pick in self._state.picks if pick.phase == phase and self._state.station_of(pick) == station)
        return min(own, key=lambda pick: pick.excluded, default=None)

    def is_near_event(self, time_ns: int) -> bool:
        """Whether a pick then could belong to the event in hand."""
        if not (event := self._state.current):
            return False
        crossing_ns, times = (
            to_ns(self._state.inventory.crossing_s),
            [event.reference_ns, *(pick.time_ns for pick in event.picks)],
        )
        return any(-to_ns(_BEFORE_S) - crossing_ns <= time_ns - time <= to_ns(_AFTER_S) + crossing_ns for time in times)

    def place(self, pick: Pick) -> None:
        """A station has one pick of each phase, so an earlier one moves. One far from the event starts another."""
        state, station = self._state, self._state.station_of(pick)
        event_key = state.current.key if state.current and self.is_near_event(pick.time_ns) else 0
        if event_key and (old := self.find(station, pick.phase)):
            kept = {
                name: getattr(old, name) for name in ("key", "uncertainty_s", "late_uncertainty_s", "polarity", "onset")
            }
            pick = (
                replace(pick, **kept)
                if pick.channel
                else replace(pick, **kept, location=old.location, channel=old.channel)
            )
        keys: list[int] = []

        def change(project: Project) -> None:
            keys.append(event_key or new_event(project, pick.time_ns))
            keys.append(project.put_pick(keys[0], pick))

        if state.edit(f"Pick {pick.label}", change):
            state.show_event(keys[0])
            state.select(station, keys[1])
            if not event_key:
                state.said.emit("This pick starts a new event.")

    def add_missing(self, picks: Sequence[Pick], verb: str) -> None:
        """As one step. A pick that the station has already stays as it is."""
        fresh = [pick for pick in picks if not self.find(self._state.station_of(pick), pick.phase)]
        if fresh and (event := self._state.current):
            self._state.edit(
                f"{verb} {counted(len(fresh), 'pick')}", lambda project: [project.put_pick(event.key, p) for p in fresh]
            )

    def preview(self, pick: Pick) -> None:
        """Show the effect of a change without storing it."""
        if event := self._state.current:
            picks = tuple(pick if old.key == pick.key else old for old in event.picks)
            self._state.preview_event(replace(event, picks=picks))

    def update(self, pick: Pick, verb: str) -> None:
        if (event := self._state.current) and any(old.key == pick.key for old in event.picks):
            self._state.edit(f"{verb} {pick.label}", lambda project: project.put_pick(event.key, pick))

    def toggle_excluded(self, pick: Pick) -> None:
        self.update(replace(pick, excluded=not pick.excluded), "Include" if pick.excluded else "Exclude")

    def delete(self, pick: Pick) -> None:
        self._state.edit(f"Delete {pick.label}", lambda project: project.remove_pick(pick.key))
