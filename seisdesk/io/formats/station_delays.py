"""Station delays as a table, and as Hypoinverse lists them."""

import math
import re
from collections.abc import Iterator

from seisdesk.io.export import Export
from seisdesk.io.input_file import InputFile
from seisdesk.io.tables.header import Layout
from seisdesk.io.tables.table import Table
from seisdesk.io.tables.writing import csv_of_rows
from seisdesk.model.corrections import USUAL_VP_VS, StationDelay
from seisdesk.model.errors import InputError

LAYOUT = Layout(
    "station delay",
    required={"station": "sta code station_code", "p_delay_s": "p_delay delay_s delay p_correction p_correction_s"},
    optional={"network": "net network_code", "s_delay_s": "s_delay s_correction s_correction_s"},
)
recognises = LAYOUT.recognises
_HYPOINVERSE = re.compile(r"\w.{4} [\w ]{2} (?=[ \d.-]{5}($|\s)) *-?\d*\.\d+ *( \w| [A-Za-z].*)? *$")
_SCALED = "a station with no S delay gets its P delay times Vp/Vs"


def _vp_vs(file: InputFile) -> float:
    return float(file.answer("vp-vs") or USUAL_VP_VS)


def read(file: InputFile) -> None:
    table, seen = Table(file, LAYOUT), set[tuple[str, str]]()
    if not len(table):
        raise InputError("it lists no station")
    numbers = table.numbers("p_delay_s").tolist(), table.numbers("s_delay_s", math.nan).tolist()
    for row, (network, code, p, s) in enumerate(
        zip(table.text("network"), table.text("station", required=True), *numbers, strict=True)
    ):
        if (network, code) in seen:
            table.fail(row, f"{code} is listed twice")
        seen.add((network, code))
        if math.isnan(s):
            file.assume(f"{_SCALED}, {_vp_vs(file):g}", 1)
        with table.blaming(row):
            file.contents.delays.append(StationDelay(network, code, p, p * _vp_vs(file) if math.isnan(s) else s))


def recognises_hypoinverse(file: InputFile) -> bool:
    return bool(file.opening) and all(map(_HYPOINVERSE.match, file.opening[:10]))


def read_hypoinverse(file: InputFile) -> None:
    file.assume(f"{_SCALED}, {_vp_vs(file):g}")
    for card in filter(str.strip, file.cards()):
        delay = card.required(10, 14, "P delay", 2)
        file.contents.delays.append(StationDelay(card.text(7, 8), card.text(1, 5), delay, delay * _vp_vs(file)))


def write(export: Export) -> Iterator[bytes]:
    """With the mean of any anomalies over the sources that they were learned from."""
    corrections = export.model and export.model.corrections
    if not (corrections and corrections.delays):
        raise InputError("the model has no station delays; a relocation learns them")
    rows = (
        (d.network, d.station, f"{d.p_s + d.mean_anomaly_s[0]:z.4f}", f"{d.s_s + d.mean_anomaly_s[1]:z.4f}")
        for d in corrections.delays
    )
    yield csv_of_rows(("network", "station", "p_delay_s", "s_delay_s"), rows)
