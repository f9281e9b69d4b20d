"""An outcome's flags in words."""

from functools import cache

from seisdesk.core.location import layout

_FAILURES = {
    layout.TOO_FEW_PICKS: "too few picks (it takes P at 4 stations, or P at 3 and an S)",
    layout.TOO_FEW_STATIONS: "too few stations (it takes 3 at different places)",
    layout.UNBOUNDED: "the picks do not confine the epicentre",
}
_CAUTIONS = {
    layout.AMBIGUOUS: "a second minimum fits about as well",
    layout.POOR_FIT: "the picks disagree with each other or with the model",
    layout.LOOSE_EPICENTRE: "epicentre poorly constrained",
    layout.LOOSE_DEPTH: "depth poorly constrained",
    layout.UNCHECKED: "no spare pick to check it",
    layout.NO_S_MINUS_P: "no S-P time, so the origin time is free",
}


@cache
def status_text(flags: int) -> str:
    for flag, reason in _FAILURES.items():
        if flags & flag:
            return f"not located: {reason}"
    return "; ".join(["located", *(caution for flag, caution in _CAUTIONS.items() if flags & flag)])
