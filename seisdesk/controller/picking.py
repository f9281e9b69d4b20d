"""Making, changing and removing picks."""

from dataclasses import replace

from seisdesk.controller.state import State
from seisdesk.io.project.store import Project
from seisdesk.model.event import Event
from seisdesk.model.pick import Pick
from seisdesk.model.times import format_time


def new_event(project: Project, time_ns: int) -> int:
    """Named after its time, as 20100118-170406."""
    stem = format_time(time_ns, 0).replace("-", "").replace(":", "").replace(" ", "-")
    return project.add_event(Event(project.unused_id(stem), time_ns=time_ns))


class Picking:
    def __init__(self, state: State) -> None:
        self._state = state

    def uncertainties_s(self, pick: Pick) -> tuple[float, float]:
        """Early and late, with the default filled in."""
        early = pick.uncertainty_s or self._state.settings.default_uncertainty_s(pick.phase)
        return early, pick.late_uncertainty_s or early

    def place(self, pick: Pick) -> None:
        """A station has one pick of each phase, so an earlier one moves. With no event in hand, one is made."""
        state = self._state
        station = state.station_of(pick)
        if old := next(
            (old for old in state.picks if old.phase == pick.phase and state.station_of(old) == station), None
        ):
            pick = replace(old, time_ns=pick.time_ns, location=pick.location, channel=pick.channel, excluded=False)
        keys: list[int] = []

        def change(project: Project) -> None:
            keys.append(state.current.key if state.current else new_event(project, pick.time_ns))
            keys.append(project.put_pick(keys[0], pick))

        if state.edit(f"Pick {pick.label}", change):
            state.show_event(keys[0])
            state.select(station, keys[1])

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
