"""QuakeML 1.2. Each event's element is kept whole, which ObsPy's objects cannot do."""

import copy
import re
import zlib
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from lxml import etree

from seisdesk.io.cards import clock_ns, number
from seisdesk.io.input_file import InputFile
from seisdesk.io.pick_codes import is_amplitude
from seisdesk.io.xml import Element, elements, root_name
from seisdesk.model.errors import InputError
from seisdesk.model.event import REVIEWS, Document, Event, kind_named
from seisdesk.model.origin import ReportedOrigin
from seisdesk.model.pick import AMPLITUDE, METHODS, Pick

FORMAT = "quakeml"
BED = "http://quakeml.org/xmlns/bed/1.2"
OWN_EVENT, OWN_METHOD = "smi:local/event/", "smi:local/seisdesk/locate"
CORRELATION = "smi:local/seisdesk/correlation"
# A comment on another program's pick says what became of it here, so that the pick itself stays as it was.
SUPERSEDED, EXCLUDED, USED = "superseded", "excluded", "used"
POLARITIES = {"positive": "up", "negative": "down"}
_ONSETS = {"impulsive": "impulsive", "emergent": "emergent", "questionable": "emergent"}
_REVIEWS = {"rejected": "rejected", "reviewed": "reviewed", "final": "reviewed"}
_TIME = re.compile(r"(\d{4})-(\d\d)-(\d\d)[T ](\d\d):(\d\d):(\d\d(?:\.\d*)?)(?:Z|([+-]\d\d):?(\d\d))?", re.ASCII)


def recognises(file: InputFile) -> bool:
    return root_name(file) == "quakeml"


@cache
def _path(path: str) -> str:
    return "/".join(f"{{*}}{step}" for step in path.split("/"))


def children(element: Element, tag: str) -> list[Element]:
    return list(element.iterchildren(_path(tag)))


def text(element: Element, path: str) -> str:
    return "" if element is None else str(element.findtext(_path(path)) or "").strip()


def _value(element: Element, path: str) -> float | None:
    found = text(element, path)
    return None if found.lower() in ("", "nan", "inf", "-inf") else number(found, path.partition("/")[0])


def _positive(element: Element, path: str) -> float | None:
    return value if (value := _value(element, path)) and value > 0 else None


def _time_ns(element: Element) -> int:
    if not (match := _TIME.fullmatch(stated := text(element, "time/value"))):
        raise InputError(f"the time {stated[:40]!r} is not one such as 2024-01-31T12:34:56.78Z")
    zone_s = int(match[7]) * 3600 + int(match[7][0] + match[8]) * 60 if match[7] else 0
    return clock_ns(*map(float, match.groups()[:6])) - zone_s * 10**9


def own_comment(element: Element, topic: str) -> Element:
    name = f"{element.get('publicID')}/{topic}"
    return next((comment for comment in children(element, "comment") if comment.get("id") == name), None)


def _by_id(event: Element, tag: str, preferred: str) -> list[Element]:
    """The preferred one first."""
    name = text(event, preferred)
    return sorted(children(event, tag), key=lambda element: element.get("publicID") != name)


def _origin(origin: Element, magnitude: Element) -> ReportedOrigin | None:
    north, east, depth_m = (_value(origin, f"{name}/value") for name in ("latitude", "longitude", "depth"))
    if north is None or east is None:
        return None
    return ReportedOrigin(
        _time_ns(origin),
        north,
        east,
        None if depth_m is None else depth_m / 1000,
        _value(magnitude, "mag/value"),
        text(magnitude, "type"),
        text(origin, "creationInfo/agencyID") or text(origin, "creationInfo/author"),
        text(origin, "evaluationStatus") == "rejected",
    )


def _pick(pick: Element, arrival: Element, amplitude: Element, is_unused: bool) -> Pick:
    codes: Element = next(iter(children(pick, "waveformID")), {})
    early, late = (_positive(pick, f"time/{side}Uncertainty") for side in ("lower", "upper"))
    phase, fate = text(arrival, "phase") or text(pick, "phaseHint") or "?", text(own_comment(pick, "seisdesk"), "text")
    metres = _positive(amplitude, "genericAmplitude/value") if is_amplitude(phase) else None
    is_automatic = text(pick, "evaluationMode") == "automatic"
    found = Pick(
        codes.get("stationCode", "").strip(),
        AMPLITUDE if is_amplitude(phase) else phase,
        _time_ns(pick),
        network=codes.get("networkCode", "").strip(),
        location=codes.get("locationCode", "").strip(" -"),
        channel=codes.get("channelCode", "").strip(),
        polarity=POLARITIES.get(text(pick, "polarity"), ""),
        onset=_ONSETS.get(text(pick, "onset"), ""),
        method=METHODS[2 if text(pick, "methodID") == CORRELATION else is_automatic],
        amplitude_nm=metres and float(f"{metres * 1e9:.12g}"),
        period_s=_positive(amplitude, "period/value") if metres else None,
        source_id=pick.get("publicID", ""),
    )
    is_out = text(pick, "evaluationStatus") == "rejected" or (is_unused and not found.is_for_magnitude)
    sides = (early, late) if early and late else (_positive(pick, "time/uncertainty") or early or late, None)
    return replace(found, excluded=fate == EXCLUDED if fate else is_out).with_uncertainty(*sides)


def picks_of(event: Element, blame: Callable[[Element], object] = lambda element: None) -> list[Pick]:
    """One that another program's preferred origin gives no weight, or does not list, is excluded."""
    origin = next(iter(_by_id(event, "origin", "preferredOriginID")), None)
    arrivals = {} if origin is None else {text(each, "pickID"): each for each in children(origin, "arrival")}
    decides = text(origin, "methodID") != OWN_METHOD and any(_value(a, "timeWeight") != 0 for a in arrivals.values())
    amplitudes = {
        text(each, "pickID"): each for each in children(event, "amplitude") if text(each, "unit") in ("", "m")
    }
    picks = []
    for pick in children(event, "pick"):
        blame(pick)
        if text(own_comment(pick, "seisdesk"), "text") != SUPERSEDED:
            arrival = arrivals.get(name := pick.get("publicID"))
            is_unused = decides and (arrival is None or _value(arrival, "timeWeight") == 0)
            picks.append(_pick(pick, arrival, amplitudes.get(name), is_unused))
    return picks


def _name(identifier: str) -> str:
    """Undoes the spelling that an export gives an event's id."""
    if not identifier.startswith(OWN_EVENT):
        return identifier
    spelt = identifier.removeprefix(OWN_EVENT)
    return re.sub(
        r"(~([0-9a-f]{2}))+", lambda run: bytes.fromhex(run[0].replace("~", "")).decode(errors="replace"), spelt
    )


def event_of(event: Element, blame: Callable[[Element], object] = lambda element: None) -> Event:
    origins, sizes = _by_id(event, "origin", "preferredOriginID"), _by_id(event, "magnitude", "preferredMagnitudeID")
    reported = []
    for place, origin in enumerate(origins):
        blame(origin)
        own = [size for size in sizes if text(size, "originID") == origin.get("publicID")]
        preferred = [size for size in sizes[:1] if size.get("publicID") == text(event, "preferredMagnitudeID")]
        unowned = [size for size in sizes if not text(size, "originID") or len(origins) == 1]
        reported.append(_origin(origin, next(iter(own if place else preferred + own + unowned), None)))
    kind, review = text(event, "type").replace("_", " "), text(own_comment(event, "review"), "text")
    status = "rejected" if kind == "not existing" else text(origins[0], "evaluationStatus") if origins else ""
    if (comment := own_comment(event, "comment")) is None:
        comments = [
            each for each in children(event, "comment") if not each.get("id", "").endswith(("/status", "/review"))
        ]
    return Event(
        _name(event.get("publicID", "")),
        tuple(picks_of(event, blame)),
        kind=kind_named(kind),
        review=review if review in REVIEWS else _REVIEWS.get(status, REVIEWS[0]),
        comment="; ".join(text(each, "text") for each in (comments if comment is None else [comment])),
        reported=tuple(filter(None, reported)),
    )


def take_events(file: InputFile, found: list[tuple[Event, bytes]], root: Element) -> None:
    """Each event's document starts with what its catalogue says of itself, packed apart so that it is packed once."""
    catalogue = next(iter(children(root, "eventParameters")), None)
    if catalogue is None or not found:
        raise InputError("it holds no events")
    if children(catalogue, "pick") or children(catalogue, "origin"):
        raise InputError("it is real-time QuakeML (BED-RT), which is not read; export the events as QuakeML 1.2")
    shell = copy.deepcopy(catalogue)
    for event in children(shell, "event"):
        shell.remove(event)
    packed = zlib.compress(etree.tostring(shell))
    for event, data in found:
        if unplaced := sum(not pick.station for pick in event.picks):
            file.skip("picks that name no station", unplaced)
        if excluded := sum(pick.excluded for pick in event.picks):
            file.assume("picks that are rejected, or that the preferred origin does not use, are excluded", excluded)
        picks = tuple(pick for pick in event.picks if pick.station)
        file.contents.events.append(replace(event, picks=picks, documents=(Document(FORMAT, packed + data),)))


def pack(event: Element) -> bytes:
    return zlib.compress(etree.tostring(event, with_tail=False), 1)


def unpack(document: Document) -> tuple[bytes, bytes]:
    """The XML of the catalogue without its events, and of the event."""
    stream = zlib.decompressobj()
    return stream.decompress(document.data), zlib.decompress(stream.unused_data)


def read(file: InputFile) -> None:
    def blame(element: Element) -> None:
        file.line = element.sourceline

    found: list[tuple[Event, bytes]] = []
    for element in elements(file, "{*}event"):
        if element.getparent() is None:
            take_events(file, found, element)
        elif etree.QName(element.getparent()).localname == "eventParameters":
            found.append((event_of(element, blame), pack(element)))
            element.clear()
