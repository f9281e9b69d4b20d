"""seisdesk slowness"""

import argparse
from dataclasses import replace

from seisdesk.cli.reporting import report
from seisdesk.cli.studying import Material, add_study_arguments, add_window_arguments, gather, only_event, window_of
from seisdesk.model.analyses import BeamSettings
from seisdesk.model.errors import InputError
from seisdesk.model.findings import NoAnswer, Row, Summary
from seisdesk.model.station import StationKey

_LISTED = "velocity_km_s", "slowness_s_km", "back_azimuth_deg"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_study_arguments(parser)
    add = parser.add_argument
    add("--phase", default="P", metavar="NAME", help="default: P")
    add("--reference", metavar="STA", help="force the fit through this station (default: a free intercept)")
    add("--only", nargs="+", action="extend", metavar="STA", help="these stations (default: all)")
    add("--deviations", action="store_true", help="from the expected values, over all the events")
    add("--beam", action="store_true", help="use a project's waveforms")
    add_window_arguments(parser)
    add("--component", default="Z", type=str.upper, metavar="LETTER", help="of the beam (default: Z)")


def execute(options: argparse.Namespace) -> int:
    from seisdesk.analysis.deviations import analyse_deviations

    window, band = window_of(options), options.band or (None, None)
    settings = BeamSettings(low_hz=band[0], high_hz=band[1], component=options.component)
    is_beam = options.beam or options.waveforms or window or options.band
    if is_beam and (options.reference or options.deviations):
        raise InputError("--reference and --deviations are for picks, not for a beam")
    material = gather(options, ["stations", "waveforms" if is_beam else "picks"])
    chosen = [material.station(name) for name in options.only or ()]
    if is_beam:
        return report(_beam(material, options.phase, chosen, window, settings), options)
    if options.deviations:
        return report(analyse_deviations(material.study, material.located(), options.phase, chosen), options)
    reference = material.station(options.reference) if options.reference else None
    return report(_fits(material, options.phase, chosen, reference), options)


def _beam(
    material: Material, phase: str, chosen: list[StationKey], window: tuple[int, int] | None, settings: BeamSettings
) -> Summary:
    from seisdesk.analysis.beam import analyse_beam, read_array, usual_window

    event = only_event(material.events, window and window[0])
    if not (window or event):
        raise InputError("give --start and --length, or an event")
    event = event and replace(material, events=[event]).located()[0]
    window = window or usual_window(material.study, event, phase, chosen)
    records = read_array(material.study, event, window, chosen, settings)
    return analyse_beam(material.study, event, phase, records, window).summary


def _fits(material: Material, phase: str, chosen: list[StationKey], reference: StationKey | None) -> Summary:
    from seisdesk.analysis.slowness import analyse_slowness

    events = material.located()
    if len(events) == 1:
        return analyse_slowness(material.study, events[0], phase, chosen, reference).summary
    rows: list[Row] = []
    for event in material.study.counted_off(events):
        try:
            summary = analyse_slowness(material.study, event, phase, chosen, reference).summary
        except NoAnswer as refusal:
            summary = Summary(cautions=[str(refusal)])
        facts = {name: summary.facts.get(name) for name in _LISTED}
        rows.append({"event": event.id, **facts, "remark": " ".join(summary.cautions)})
    answered = sum(row["slowness_s_km"] is not None for row in rows)
    return Summary({"events": answered}, {"by_event": rows}, is_answered=bool(answered))
