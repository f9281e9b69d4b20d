import obspy
import pytest

from seisdesk import Event, InputError, Pick
from tests.support.tables import contents_of, exported, obspy_sample, read_text


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["nlloc_v7.hyp", "nlloc_rejected.hyp", "vanua.sum.grid0.loc.hyp"])
def test_results_agree_with_obspy(name):
    path = obspy_sample("io/nlloc", name)
    for ours, theirs in zip(contents_of(path).events, obspy.read_events(path, "NLLOC_HYP"), strict=True):
        (origin,), rejected = ours.reported, theirs.origins[0].evaluation_status == "rejected"
        assert (origin.latitude, 1000 * origin.depth_km) == pytest.approx(
            (theirs.origins[0].latitude, theirs.origins[0].depth)
        )
        assert (origin.rejected, ours.review == "rejected") == (rejected, rejected) == ("rejected" in name,) * 2
        assert [round(p.time_ns, -4) for p in ours.picks if not p.is_coda_end] == [
            round(p.time.ns, -4) for p in theirs.picks
        ]


@pytest.mark.parametrize(
    ("rest", "uncertainty_s", "excluded"),
    [
        ("GAU -1.00e+00 -1 -1 -1", None, False),
        ("GAU 0.02 -1 -1 -1 0", 0.02, True),
        ("GAU 0.02 -1 -1 -1 > 0 0 0", 0.02, False),
        ("GAU 99999.9 -1 -1 -1", None, True),
        ("QUAL 2 -1 -1 -1", 0.2, False),
    ],
)
def test_errors_and_weights(tmp_path, rest, uncertainty_s, excluded):
    (pick,) = read_text(tmp_path, f"A ? ? ? P ? 19700101 0000 0.0000 {rest}\n").events[0].picks
    assert (pick.time_ns, pick.uncertainty_s, pick.excluded) == (0, uncertainty_s, excluded)


def test_a_missing_uncertainty_is_not_written_as_minus_one(tmp_path):
    path, _ = exported(tmp_path, "nlloc", [Event("1", (Pick("A", "P", 0), Pick("A", "S", 0)))])
    assert [float(line.split()[10]) for line in path.read_text().splitlines()[1:3]] == [0.05, 0.1]


def test_control_file(tmp_path):
    text = "GTSRCE A LATLONDM 43 30.0 S 5 15.0 W 0.25 1.2\nGTSRCE B XYZ 1 2 0 0\nLAYER -2 5.3 0.01 3.0 0.02 2.7 0\n"
    contents = read_text(tmp_path, text)
    ((site,), (layer,)) = contents.stations, contents.models[0].layers
    assert (site.latitude, site.longitude, site.depth_km) == (-43.5, -5.25, -0.95)
    assert (layer.depth_km, layer.at(8)) == (-2, pytest.approx((5.4, 3.2)))
    assert any("grid kilometres" in note for note in contents.notes)


def test_a_result_that_is_cut_short(tmp_path):
    with pytest.raises(InputError, match="cut short"):
        read_text(tmp_path, 'NLLOC "a" "LOCATED" ""\nCOMMENT ""\n')


@pytest.mark.parametrize(
    ("between", "sizes"),
    [("!END_EVENT", [1, 1]), ("# next", [1, 1]), ("#{}", [2]), ("!END_FILE", [1]), ("!SKIP_NEXT_LINE", [1])],
)
def test_what_ends_an_event(tmp_path, between, sizes):
    line = "A ? ? ? P ? 20200101 0000 1.0 GAU 0.1 -1 -1 -1"
    events = read_text(tmp_path, f"{line}\n{between.format(line)}\n{line}\n").events
    assert [len(event.picks) for event in events] == sizes
