"""SeisComP XML, IMS and ISF bulletins and other catalogues, which ObsPy reads and turns into QuakeML."""

import io
import re
from dataclasses import replace

from seisdesk.io.formats import quakeml
from seisdesk.io.input_file import InputFile
from seisdesk.io.obspy_calls import guarded
from seisdesk.io.xml import Element, checked_xml, parse, root_name
from seisdesk.model.errors import InputError

_MARKS = {
    "IMS10BULLETIN": re.compile(r"(?i)DATA_TYPE BULLETIN (IMS1\.0|ISF)"),
    "GSE2": re.compile(r"(?i)DATA_TYPE BULLETIN( GSE2|\s*$)"),
    "EVENTTXT": re.compile(r"(?i)#\s*EventID\s*\|\s*Time"),
}
_ISF_ID = re.compile(r".*/event/([^/]+)")
_SEISCOMP_ID = re.compile(r"smi:org\.gfz[\w.-]*/geofon/(.*)")


def recognises_seiscomp(file: InputFile) -> bool:
    return root_name(file) == "seiscomp" and b"Inventory" not in file.head.partition(b"EventParameters")[0]


def _format_of(file: InputFile) -> str | None:
    return next((name for name, mark in _MARKS.items() if any(map(mark.match, file.opening[:30]))), None)


def recognises(file: InputFile) -> bool:
    return _format_of(file) is not None


def _mend(event: Element, file: InputFile) -> None:
    """What ObsPy writes of a bulletin against the schema."""
    for origin in [each for each in quakeml.children(event, "origin") if not quakeml.text(each, "latitude/value")]:
        file.skip("origins that have a time but no place", 1)
        event.remove(origin)
    for stream in event.iter("{*}waveformID"):
        stream.set("networkCode", stream.get("networkCode", ""))
    for reference in (each for each in event.iter("{*}originID") if each.text == "None"):
        reference.text = "smi:local/unknown"


def _read(file: InputFile, source: io.BytesIO, format_name: str | None, identifier: re.Pattern[str]) -> None:
    import obspy

    converted, options = io.BytesIO(), {"skip_orphan": False} if format_name == "IMS10BULLETIN" else {}
    guarded(file, lambda: obspy.read_events(source, format_name, **options).write(converted, format="QUAKEML"))
    root, found = parse(converted.getvalue()), []
    for element in root.iter("{*}event"):
        _mend(element, file)
        event = quakeml.event_of(element)
        found.append((replace(event, id=identifier.sub(r"\1", event.id)), quakeml.pack(element)))
    quakeml.take_events(file, found, root)


def read_seiscomp(file: InputFile) -> None:
    _read(file, checked_xml(file), "SCML", _SEISCOMP_ID)


def read(file: InputFile) -> None:
    text, format_name = file.utf8(), _format_of(file)
    if re.search(rb"(?i)DATA_TYPE BULLETIN (ISF2|IMS1\.0:LONG)", text[:4096]):
        raise InputError("only the short form of IMS1.0 (ISF 1) is read; ask the agency for that, or for QuakeML")
    _read(file, io.BytesIO(text), format_name, _ISF_ID if format_name != "EVENTTXT" else re.compile("smi:local/(.*)"))
