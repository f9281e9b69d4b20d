import pytest

from seisdesk import InputError
from seisdesk.io.files import list_files
from seisdesk.io.registry import read_files
from tests.support.tables import written


def test_tables_are_recognised_by_content(tmp_path):
    written(tmp_path, "sta;lat;lon\nA;1;2\n", "picks.txt", "utf-16")
    written(tmp_path, "event,station,phase,time\n1,A,P,2024-01-01T00:00:00Z\n", "model.dat")
    written(tmp_path, "depth vp vs\n0 6 3.5\n", "stations")
    written(tmp_path, "sta,lat,lon\nB,north,2\n", "bad.csv")
    contents = read_files(list_files([tmp_path]))
    assert (len(contents.stations), len(contents.picks), len(contents.models)) == (1, 1, 1)
    assert "bad.csv, line 2" in contents.notes[0]


@pytest.mark.parametrize(("text", "cause"), [("", "empty"), ("station,latitude\nA,1\n", "no column longitude")])
def test_named_file_must_be_good(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_files(list_files([written(tmp_path, text)]))
