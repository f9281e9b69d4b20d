"""NonLinLoc's observations (NLLOC_OBS), and its results (.hyp), which hold the same lines."""

import re
from collections.abc import Iterator
from dataclasses import replace

from seisdesk.io.cards import NUMBER, Card, clock_ns, is_number, number, split_time
from seisdesk.io.export import Export
from seisdesk.io.input_file import InputFile
from seisdesk.io.pick_codes import WEIGHTS_ASSUMED, coda_after, coda_durations, details, onset_letter
from seisdesk.model.errors import InputError
from seisdesk.model.event import Event
from seisdesk.model.origin import ReportedOrigin
from seisdesk.model.pick import Pick
from seisdesk.model.station import StationKey

_OBSERVATION = re.compile(rf"\s*(\S+\s+){{6}}\d{{6,8}}\s+\d{{1,4}}\s+{NUMBER}\s+[A-Z]+\s")
_UNUSED_FROM_S = 999.0  # the customary error of a pick that is not to count
_UNKNOWN = "?"


def _is_remark(line: str) -> bool:
    return line.startswith(("#", "!", "PUBLIC_ID"))


def _ends_event(line: str) -> bool:
    """An observation that is commented out does not."""
    return not line.strip() or line.startswith("!END_EVENT") or (line[0] == "#" and not _OBSERVATION.match(line[1:]))


def recognises(file: InputFile) -> bool:
    first = next((line for line in file.opening if not _is_remark(line)), "")
    return first.startswith('NLLOC "') or bool(_OBSERVATION.match(first))


def _picks(card: Card, file: InputFile) -> list[Pick]:
    words = Card(card.partition(" > ")[0].partition("\t>")[0]).words(14, "an observation")
    label, _, channel, onset, phase, motion, day, clock, seconds, error_kind, error_text, coda = words[:12]
    if not (day.isdigit() and clock.isdigit()):
        raise InputError(f"{day} {clock} is not a date and a time such as 20240131 1234")
    time_ns = clock_ns(
        int(day) // 10000, *divmod(int(day) % 10000, 100), *divmod(int(clock), 100), number(seconds, "second")
    )
    error, fields = number(error_text, "error"), details(onset, motion)
    if error_kind == "QUAL":
        file.assume(WEIGHTS_ASSUMED)
        fields = details(onset, motion, f"{error:.0f}")
    elif error <= 0:
        file.assume("errors of 0 or less are taken as not stated", 1)
    elif error < _UNUSED_FROM_S:
        fields["uncertainty_s"] = error
    if is_number(words[12]) and number(words[12], "amplitude") > 0:
        file.skip("amplitudes, whose unit is not stated", 1)
    is_weightless = len(words) > 14 and is_number(words[14]) and not number(words[14], "weight")
    # A star says that the clock is not to be trusted.
    fields["excluded"] |= is_weightless or error >= _UNUSED_FROM_S or "*" in (label[0], phase[0])
    pick = Pick(label.lstrip("*"), phase.lstrip("*") or _UNKNOWN, time_ns, channel=channel.strip(_UNKNOWN), **fields)
    return [pick, *coda_after(pick, number(coda, "coda duration") if phase[0] in "Pp" else None)]


def _origin(card: Card, rejected: bool) -> ReportedOrigin:
    words = card.words(14, "the GEOGRAPHIC line")
    time_ns = clock_ns(*(number(word, "origin time") for word in words[2:8]))
    north, east, depth = (number(words[place], words[place - 1]) for place in (9, 11, 13))
    return ReportedOrigin(time_ns, north, east, depth, agency="NonLinLoc", rejected=rejected)


def read(file: InputFile) -> None:
    event, picks = Event(""), list[Pick]()
    in_result = in_phases = False
    place: Card | None = None

    def close() -> None:
        nonlocal event, picks, place
        if place:
            event = replace(event, reported=(_origin(place, event.review == "rejected"),))
        if picks or place:
            file.contents.events.append(replace(event, picks=tuple(picks)))
        event, picks, place = Event(""), [], None

    for card in (cards := file.cards()):
        word, *rest = card.split(maxsplit=2) or [""]
        if word == "!END_FILE":
            file.skip("what follows !END_FILE")
            break
        if word == "!SKIP_NEXT_LINE":
            next(cards, None)
        elif word == "NLLOC" and rest and rest[0].startswith('"'):
            close()
            in_result, in_phases = True, False
            if '"LOCATED"' not in card:
                file.assume("locations that NonLinLoc did not accept are marked as rejected", 1)
                event = replace(event, review="rejected")
        elif word == "PUBLIC_ID":
            if picks and not in_result:
                close()
            event = replace(event, id=rest[0] if rest and rest[0] != "None" else "")
        elif word in ("PHASE", "END_PHASE") and in_result:
            in_phases = word == "PHASE"
        elif word == "END_NLLOC" or (picks and not in_result and _ends_event(card)):
            close()
            in_result = False
        elif in_result and not (in_phases or _OBSERVATION.match(card)):
            if word == "GEOGRAPHIC":
                place = card
            elif word == "TRANSFORM" and rest[:1] == ["NONE"]:
                file.skip("origins in kilometres on a grid that has no place on Earth", 1)
                place = None
        elif word and not _is_remark(card):
            picks += _picks(card, file)
    if in_result:
        raise InputError("the last event has no END_NLLOC; the file is cut short")
    close()


def write(export: Export) -> Iterator[str]:
    for solution in export.solutions():
        picks = solution.event.picks
        if all(pick.is_for_magnitude for pick in picks):
            export.lose("events without picks, which are left out")
            continue
        yield f"PUBLIC_ID {'_'.join(solution.event.id.split())}\n"
        durations = coda_durations(picks, export.lose)
        for place, pick in enumerate(picks):
            if pick.is_for_magnitude:
                export.lose("amplitudes, which are left out", not pick.is_coda_end)
                continue
            minute, seconds = split_time(pick.time_ns, 4)
            error_s = pick.mean_uncertainty_s or export.settings.default_uncertainty_s(pick.phase)
            channel, phase = ("_".join(text.split()) or _UNKNOWN for text in (pick.channel, pick.phase))
            yield (
                f"{export.label(StationKey(pick.network, pick.station), '_'):6} ?    {channel:4} "
                f"{onset_letter(pick).strip().lower() or _UNKNOWN} {phase:6} {pick.polarity[:1].upper() or _UNKNOWN} "
                f"{minute:%Y%m%d %H%M} {seconds:7.4f} GAU {error_s:9.2e} {durations.get(place, -1):10.4g} "
                f"-1.00e+00 -1.00e+00 {not pick.excluded:d}\n"
            )
        yield "\n"
