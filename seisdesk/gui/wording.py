"""Numbers and states in words, the same in every panel."""

from seisdesk.controller.controller import Controller


def place_text(latitude: float, longitude: float) -> str:
    return f"{abs(latitude):.4f}°{'NS'[latitude < 0]}  {abs(longitude):.4f}°{'EW'[longitude < 0]}"


def kilometres(value: float) -> str:
    """Without the unit, to the digits that matter."""
    return f"{value:.{0 if abs(value) >= 100 else 1 if abs(value) >= 3 else 2}f}"


def why_no_solution(controller: Controller) -> str:
    """Empty when there is one."""
    state, located = controller.state, controller.locating.located
    if not state.inventory.stations:
        return "Add a station file (File > Add Files) to locate events."
    if not state.picks:
        return "Pick P at 4 stations, or P at 3 and an S."
    if located is None:
        return next((f"{job.title}…" for job in controller.jobs if "locator" in job.title), "Locating…")
    return "" if located.solution.origin else located.solution.status[0].upper() + located.solution.status[1:] + "."
