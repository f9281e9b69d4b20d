"""Located events as QuakeML 1.2."""

import math
import re
from collections import defaultdict
from pathlib import Path
from typing import Any, BinaryIO

from seisdesk.io.files import replacing
from seisdesk.model.catalogue import Catalogue, Solution
from seisdesk.model.errors import InputError
from seisdesk.model.origin import Origin, Use
from seisdesk.model.pick import AMPLITUDE, Pick

_KM_PER_DEGREE = 111.195
_CONFIDENCE = 90.0
_LONGEST_CODE = 8
_EVENT_TYPES = {"earthquake": "earthquake", "blast": "explosion", "other": "other event"}
_STATUSES = {"unreviewed": "preliminary", "reviewed": "reviewed", "rejected": "rejected"}


def write(catalogue: Catalogue, target: Path | BinaryIO) -> None:
    from obspy.core import event as qml

    for reading in catalogue.picks.readings:
        if code := next((code for code in reading[:4] if len(code) > _LONGEST_CODE), None):
            raise InputError(f"QuakeML allows {_LONGEST_CODE} characters in a code, and {code!r} has more; export CSV")
    document = qml.Catalog([_event(solution) for solution in catalogue.solutions()], resource_id="smi:local/seisdesk")
    if isinstance(target, Path):
        with replacing(target) as draft, draft.open("wb") as file:
            document.write(file, format="QUAKEML")
    else:
        document.write(target, format="QUAKEML")


def _printable(text: str) -> str:
    """XML cannot hold control characters."""
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", "\N{REPLACEMENT CHARACTER}", text)


def _identifier(event_id: str) -> str:
    """Identifiers allow few characters, so the others are spelt as ~ and their bytes in hexadecimal."""
    return "smi:local/event/" + re.sub(r"[^A-Za-z0-9._-]", lambda match: f"~{match[0].encode().hex()}", event_id)


def _event(solution: Solution) -> Any:
    from obspy.core import event as qml

    name = _identifier(solution.event.id)
    event = qml.Event(resource_id=name, event_type=_EVENT_TYPES[solution.event.kind])
    event.event_descriptions.append(qml.EventDescription(_printable(solution.event.id), "earthquake name"))
    event.comments.append(qml.Comment(text=solution.status, resource_id=f"{name}/status"))
    if solution.event.comment:
        event.comments.append(qml.Comment(text=_printable(solution.event.comment), resource_id=f"{name}/comment"))
    event.picks = [_pick(pick, f"{name}/pick/{number}") for number, pick in enumerate(solution.event.picks, 1)]
    if solution.origin:
        origin = _origin(solution.origin, f"{name}/origin")
        origin.evaluation_status = _STATUSES[solution.event.review]
        for pick, own, arrival in zip(event.picks, solution.event.picks, solution.arrivals, strict=True):
            if arrival.distance_km is not None and not own.is_for_magnitude:
                origin.arrivals.append(
                    qml.Arrival(
                        resource_id=f"{pick.resource_id}/arrival",
                        pick_id=pick.resource_id,
                        phase=pick.phase_hint,
                        azimuth=arrival.azimuth_deg,
                        distance=arrival.distance_km / _KM_PER_DEGREE,
                        takeoff_angle=arrival.takeoff_deg,
                        time_residual=arrival.residual_s,
                        time_weight=0.0 if arrival.use == Use.BLUNDER else arrival.weight,
                    )
                )
        origin.quality.associated_phase_count = len(origin.arrivals)
        event.origins, event.preferred_origin_id = [origin], origin.resource_id
    _add_magnitudes(event, solution)
    return event


def _add_magnitudes(event: Any, solution: Solution) -> None:
    from obspy.core import event as qml

    origin_id, shares = event.preferred_origin_id, defaultdict(list)
    for pick, own, arrival in zip(event.picks, solution.event.picks, solution.arrivals, strict=True):
        kind, amplitude_id = (
            "ML" if own.phase == AMPLITUDE else "Md",
            f"{pick.resource_id}/amplitude" if own.amplitude_nm else None,
        )
        if own.amplitude_nm:
            about = {
                "type": "AML",
                "unit": "m",
                "period": own.period_s,
                "pick_id": pick.resource_id,
                "waveform_id": pick.waveform_id,
            }
            event.amplitudes.append(
                qml.Amplitude(resource_id=amplitude_id, generic_amplitude=own.amplitude_nm / 1e9, **about)
            )
        if arrival.magnitude is not None and origin_id:
            name = f"{pick.resource_id}/magnitude"
            about = {"origin_id": origin_id, "amplitude_id": amplitude_id, "waveform_id": pick.waveform_id}
            event.station_magnitudes.append(
                qml.StationMagnitude(resource_id=name, mag=arrival.magnitude, station_magnitude_type=kind, **about)
            )
            shares[kind].append(qml.StationMagnitudeContribution(name, weight=float(not own.excluded)))
    for magnitude in solution.magnitudes:
        event.magnitudes.append(
            qml.Magnitude(
                resource_id=f"{event.resource_id}/{magnitude.kind}",
                mag=magnitude.value,
                mag_errors=qml.QuantityError(magnitude.spread if magnitude.stations > 1 else None),
                magnitude_type=magnitude.kind,
                origin_id=origin_id,
                station_count=magnitude.stations,
                station_magnitude_contributions=shares[magnitude.kind],
            )
        )
        event.preferred_magnitude_id = event.magnitudes[0].resource_id


def _pick(pick: Pick, name: str) -> Any:
    from obspy import UTCDateTime
    from obspy.core import event as qml

    early, late = pick.uncertainty_s, pick.late_uncertainty_s
    errors = qml.QuantityError((early + late) / 2, early, late) if early and late else qml.QuantityError(early)
    return qml.Pick(
        resource_id=name,
        time=UTCDateTime(ns=pick.time_ns),
        time_errors=errors,
        onset=pick.onset or None,
        evaluation_mode="automatic" if pick.method else "manual",
        waveform_id=qml.WaveformStreamID(pick.network, pick.station, pick.location or None, pick.channel or None),
        phase_hint=_printable(pick.phase),
        polarity={"up": "positive", "down": "negative"}.get(pick.polarity),
        evaluation_status="rejected" if pick.excluded else None,
    )


def _origin(origin: Origin, name: str) -> Any:
    from obspy import UTCDateTime
    from obspy.core import event as qml

    east_km_per_degree = _KM_PER_DEGREE * max(math.cos(math.radians(origin.latitude)), 1e-6)
    above, below = origin.depth_km - origin.depth_low_km, origin.depth_high_km - origin.depth_km
    return qml.Origin(
        resource_id=name,
        time=UTCDateTime(ns=origin.time_ns),
        time_errors=qml.QuantityError(origin.time_error_s),
        latitude=origin.latitude,
        latitude_errors=qml.QuantityError(origin.north_error_km / _KM_PER_DEGREE),
        longitude=origin.longitude,
        longitude_errors=qml.QuantityError(origin.east_error_km / east_km_per_degree),
        depth=1000 * origin.depth_km,
        depth_errors=qml.QuantityError(500 * (above + below), 1000 * above, 1000 * below, _CONFIDENCE),
        depth_type="operator assigned" if origin.depth_fixed else "from location",
        time_fixed=origin.time_fixed,
        method_id="smi:local/seisdesk/locate",
        quality=qml.OriginQuality(
            used_phase_count=origin.picks_used,
            used_station_count=origin.stations_used,
            standard_error=origin.rms_s,
            azimuthal_gap=origin.gap_deg,
            secondary_azimuthal_gap=origin.secondary_gap_deg,
            minimum_distance=origin.nearest_km / _KM_PER_DEGREE,
        ),
        origin_uncertainty=qml.OriginUncertainty(
            min_horizontal_uncertainty=1000 * origin.semi_minor_km,
            max_horizontal_uncertainty=1000 * origin.semi_major_km,
            azimuth_max_horizontal_uncertainty=origin.major_azimuth_deg,
            preferred_description="uncertainty ellipse",
            confidence_level=_CONFIDENCE,
        ),
    )
