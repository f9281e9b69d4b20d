import subprocess
import sys

import pytest

import seisdesk
from tests.support.synthetic import CRUST, Site
from tests.support.tables import input_options


@pytest.mark.parametrize("name", seisdesk.__all__)
def test_public_name_is_documented(name):
    assert getattr(seisdesk, name).__doc__


def test_other_names_are_not_public():
    assert not hasattr(seisdesk, "PickTable")


def test_records_import_nothing_heavy():
    code = "import sys; from seisdesk import Pick, Station; print({'numba', 'polars', 'PySide6'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_from_files_to_a_hypocentre(tmp_path):
    site, source = Site(), (3, -4, 10)
    input_options(tmp_path, site.ring(), [site.event(site.ring(), source)], CRUST)
    events, stations = seisdesk.read_events(tmp_path / "picks.csv"), seisdesk.read_stations(tmp_path / "stations.csv")
    [solution] = seisdesk.locate(iter(events), iter(stations), seisdesk.read_model(str(tmp_path / "model.csv")))
    assert site.miss_km(solution.origin, source) < 0.05
    assert solution.event.picks == events[0].picks


def test_no_events_give_no_solutions():
    assert seisdesk.locate([], [], CRUST) == []
