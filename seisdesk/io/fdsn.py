"""FDSN web services (version 1), whose replies become ordinary files. ObsPy's client has no progress and no cancel.

As a program, its arguments are a request as JSON and the folder to save in.
"""

import http.client
import json
import re
import urllib.error
import urllib.request
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from seisdesk.io.files import replacing
from seisdesk.io.job_process import run_as_job, tell
from seisdesk.model.errors import InputError
from seisdesk.model.event import spare_names
from seisdesk.model.progress import Progress
from seisdesk.model.request import SERVICES, Request
from seisdesk.model.station import KM_PER_DEGREE
from seisdesk.model.times import format_time, iso_time

LARGEST_REPLY_BYTES = 4 << 30
_NOUNS = {"station": "stations", "event": "events", "dataselect": "waveforms"}
_NO_DATA = 204
_UNSUPPORTED = 400, 501
_ADVICE = {
    401: "the data are restricted",
    403: "the data are restricted",
    404: "there is no such service at this address",
    413: "the request is too large; ask for less",
    429: "too many requests; try again later",
    503: "the service is unavailable; try again later",
}


class _RefusalError(InputError):
    def __init__(self, status: int, words: str, address: str) -> None:
        advice = _ADVICE.get(status, "the server refused the request" if status < 500 else "the server failed")
        super().__init__(f"{advice} (HTTP {status}{words and ': '}{words})", address)
        self.status = status


def _query(request: Request, service: str) -> dict[str, Any]:
    query: dict[str, Any] = {"starttime": iso_time(request.start_ns)[:-1], "endtime": iso_time(request.end_ns)[:-1]}
    if service != "event":
        codes = {name: getattr(request, name) for name in ("network", "station", "location", "channel")}
        query |= {name: ",".join(text.replace(",", " ").split()) or "*" for name, text in codes.items()}
    if request.region and service != "dataselect":
        north, east, radius_km = request.region
        query |= {"latitude": north, "longitude": east, "maxradius": round(radius_km / KM_PER_DEGREE, 5)}
    if service == "event" and request.least_magnitude is not None:
        query["minmagnitude"] = request.least_magnitude
    return query | {"station": {"level": "response"}, "event": {"includearrivals": "true"}}.get(service, {})


def _download(url: str, body: bytes | None, path: Path, timeout_s: float, progress: Progress) -> bool:
    """False for an empty reply."""
    address = url.partition("?")[0]
    try:
        asking = urllib.request.Request(url, body, {"User-Agent": "seisdesk", "Content-Type": "text/plain"})
        with urllib.request.urlopen(asking, timeout=timeout_s) as reply:
            total, piece = reply.length or 0, b"" if reply.status == _NO_DATA else reply.read1(1 << 16)
            if re.match(rb"(?i)\s*<(!doctype html|html)", piece):
                raise InputError("the reply is a web page, not data; check the address", address)
            if piece:
                _save(reply, piece, total, path, progress)
            elif reply.length:
                raise http.client.IncompleteRead(b"")
            return bool(piece)
    except urllib.error.HTTPError as error:
        words = re.sub(r"<[^>]*>", " ", error.read(2000).decode(errors="replace"))
        raise _RefusalError(error.code, " ".join(words.split())[:200], address) from None
    except (OSError, http.client.HTTPException) as error:
        reason = getattr(error, "reason", None) or error.__cause__ or error
        if isinstance(reason, TimeoutError):
            raise InputError(f"no answer within {timeout_s:g} s", address) from None
        is_cut = isinstance(error, http.client.IncompleteRead)
        raise InputError("the reply was cut short" if is_cut else f"cannot be reached ({reason})", address) from None


def _save(reply: Any, piece: bytes, total: int, path: Path, progress: Progress) -> None:
    with replacing(path) as draft, draft.open("wb") as file:
        while piece:
            if max(total, file.tell()) > LARGEST_REPLY_BYTES:
                raise InputError(f"the reply is larger than {LARGEST_REPLY_BYTES >> 30} GB; ask for less")
            file.write(piece)
            progress(file.tell(), total or file.tell() + (1 << 22))
            try:
                piece = reply.read1(1 << 16)
            except OSError as error:  # which must not be taken for a failure of the disk
                raise http.client.IncompleteRead(b"") from error
        if reply.length:
            raise http.client.IncompleteRead(b"")


def _bulk(request: Request, stations: Path) -> bytes:
    """The waveform service knows no regions, so it is asked for the stations that were found in it."""
    from seisdesk.io.registry import read_files

    query = _query(request, "dataselect")
    found = read_files({stations: True})
    names = sorted({site.key for site in (*found.stations, *found.instrument_sites)})
    codes = [
        (location, channel) for location in query["location"].split(",") for channel in query["channel"].split(",")
    ]
    lines = (" ".join([*name, *code, query["starttime"], query["endtime"]]) for name in names for code in codes)
    return "\n".join([*lines, ""]).encode()


def fetch(
    request: Request, folder: Path, progress: Progress, announce: Callable[[str], object]
) -> tuple[list[Path], list[str]]:
    """The files that were saved, and what did not come. If nothing came and a service failed, that is raised."""
    saved: dict[str, Path] = {}
    notes, failures = list[str](), list[InputError]()
    base = re.sub(r"/fdsnws(/.*)?$", "", request.address.rstrip("/"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made ({error.strerror})", folder) from None
    for service in (service for service in SERVICES if service in request.services):
        noun, url, query = _NOUNS[service], f"{base}/fdsnws/{service}/1/query", _query(request, service)
        announce(f"Fetching {noun}")
        stem = f"{noun}-" + re.sub(r"\D", "", format_time(request.start_ns, 0))
        paths = (folder / f"{name}.{'mseed' if service == 'dataselect' else 'xml'}" for name in spare_names(stem))
        path = next(path for path in paths if not path.exists())
        try:
            if service == "dataselect" and request.region and "station" in request.services:
                body = _bulk(request, saved["station"]) if "station" in saved else b""
                has_data = bool(body) and _download(url, body, path, request.timeout_s, progress)
            else:
                has_data = _get(url, query, path, request.timeout_s, progress, notes)
        except InputError as error:
            failures.append(error)
            notes.append(f"the {noun}: {error}")
            continue
        if has_data:
            saved[service] = path
        else:
            notes.append(f"the {noun}: the server has none for this request")
    if failures and not saved:
        raise failures[0]
    return list(saved.values()), notes


def _get(url: str, query: dict[str, Any], path: Path, timeout_s: float, progress: Progress, notes: list[str]) -> bool:
    try:
        return _download(f"{url}?{urlencode(query, safe=',:*')}", None, path, timeout_s, progress)
    except _RefusalError as refusal:
        if refusal.status not in _UNSUPPORTED or not query.pop("includearrivals", None):
            raise
    has_data = _get(url, query, path, timeout_s, progress, notes)
    notes.append("the picks, which this server does not give for a list of events")
    return has_data


def _main(progress: Progress, request_json: str, folder: str) -> dict[str, object]:
    paths, notes = fetch(Request(**json.loads(request_json)), Path(folder), progress, lambda title: tell(title=title))
    return {"paths": list(map(str, paths)), "notes": notes}


if __name__ == "__main__":
    run_as_job(_main)
