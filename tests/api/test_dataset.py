import json
from dataclasses import replace

import numpy as np
import obspy
import pytest

import seisdesk
from tests.support.synthetic import CRUST, Site
from tests.support.tables import input_options

ARRAY = "array-Shikano"


def in_seconds(event):
    return replace(event, picks=tuple(replace(pick, time_ns=pick.time_ns / 1e9) for pick in event.picks))


@pytest.fixture(scope="module")
def example(example_path):
    return seisdesk.read(example_path)


@pytest.fixture(scope="module")
def small_array(example):
    return [station.code for station in example.stations if station.km_from(example.stations[-1]) < 3]


def test_loose_files_give_a_hypocentre(tmp_path):
    site, source = Site(), (3, -4, 10)
    input_options(tmp_path, site.ring(), [site.event(site.ring(), source)], CRUST)
    [solution] = seisdesk.read(tmp_path).locate()
    assert site.miss_km(solution.origin, source) < 0.05
    (tmp_path / "model.csv").unlink()
    with pytest.warns(UserWarning, match="No velocity model was given") as caught:
        assert seisdesk.read(tmp_path).model.name == "iasp91"
    assert caught[0].filename == __file__
    assert seisdesk.read(tmp_path, model=CRUST).model == CRUST


def test_reading_leaves_a_project_as_it_was(example_path):
    before = example_path.read_bytes()
    assert seisdesk.read(example_path, model="half-space").model.name == "half-space"
    assert example_path.read_bytes() == before


@pytest.mark.parametrize(
    ("analyse", "fact", "truth", "within"),
    [
        (lambda data: data.wadati(), "vp_vs", 1.71, 0.01),
        (lambda data: data.reflector(), "depth_km", 16, 0.2),
        (lambda data: data.stack(), "depth_km", 16, 0.2),
        (lambda data: data.focal_depths(), "deeper_than_located_km", 0, 0.3),
        (lambda data: data.blast("tomieda"), "velocity_km_s", 5.9, 0.2),
        (lambda data: data.left_out("MZ"), "mean_o_minus_c_s", 0, 0.02),
        (lambda data: data.station_statistics(), "mean_s", 0, 0.01),
        (lambda data: data.strain("teleseism"), "back_azimuth_deg", 135, 2),
        (lambda data: data.stability("array-Ohara", trials=200), "mean_down_km", 0, 0.1),
    ],
)
def test_the_analyses_find_what_the_example_was_made_with(example, analyse, fact, truth, within):
    summary = analyse(example)
    assert np.ravel(summary.facts[fact])[0] == pytest.approx(truth, abs=within)
    json.dumps([summary.facts, summary.tables])  # plain numbers and text only


def test_picks_and_waveforms_give_one_direction(example, small_array):
    for summary in example.slowness(ARRAY, stations=small_array), example.beam(ARRAY, stations=small_array):
        assert summary.facts["back_azimuth_deg"].value == pytest.approx(
            summary.facts["expected_back_azimuth_deg"], abs=5
        )
        assert "Back-azimuth" in str(summary)


def test_the_model_that_made_the_picks_ranks_first(example):
    assert example.rank_models([seisdesk.read_model("iasp91")]).facts["best_by_left_out"] == "tottori"


def test_twins_are_similar_and_rays_come_up_steeply(example):
    twins = example.select("Misasa-19730424-0615", "Misasa-19730424-0617", ARRAY)
    assert twins.similar().facts["events"] == 3
    assert 20 < twins.incidence(ARRAY).facts["apparent_angle_deg"].value < 70


def test_errors_grow_outside_the_network(example):
    inside, outside = (example.errors_at(latitude, 134.6, 10).facts for latitude in (35.2, 36.5))
    assert inside["gap_deg"] < 180 < outside["gap_deg"]
    assert 3 * inside["epicentre_error_km"] < outside["epicentre_error_km"]


def test_a_relocated_dataset_keeps_its_places_until_a_pick_changes(example):
    found = example.relocate(correlate=False, name="mine")
    assert found.dataset.model.name == "mine"
    assert [row["event"] for row in found.summary.tables["by_event"]] == [event.id for event in example.events]
    depths = [
        [each.origin and each.origin.depth_km for each in own] for own in (found.solutions, found.dataset.locate())
    ]
    assert depths[1] == pytest.approx(depths[0])
    event = found.dataset.events[1]
    [moved] = replace(found.dataset, events=[replace(event, picks=event.picks[3:])]).locate()
    assert 1e-6 < abs(moved.origin.depth_km - depths[0][1]) < 2


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda data: data.select("nothing"), "there is no event nothing"),
        (lambda data: data.stability(), "name one event"),
        (lambda data: data.stability(ARRAY, experiment="depth"), "must be one of errors"),
        (lambda data: data.stability(ARRAY, trials=1), "from 2 to"),
        (lambda data: data.left_out("QQ"), "QQ names no station"),
        (lambda data: data.stack(phase="P"), "SxS or PxP"),
        (lambda data: data.beam(window_ns=(5, 2)), "ends before it starts"),
        (lambda data: data.strain("teleseism", gauge_records="tilt"), "must be one of"),
        (lambda data: data.errors_at(134.6, 35.2, 10), "no place on Earth"),
        (lambda data: replace(data, model="iasp91"), "read_model takes a name"),
        (lambda data: data.rank_models(["iasp91"]), "read_model takes a name"),
        (lambda data: data.slowness(ARRAY, stations="MZ"), "stations as a list"),
        (lambda data: seisdesk.locate(data.events[0], data.stations, data.model), "events as a list"),
        (lambda data: seisdesk.locate(data.events, obspy.read_inventory(), data.model), "from_obspy takes"),
        (lambda data: seisdesk.locate([in_seconds(data.events[1])], data.stations, data.model), "as nanoseconds"),
        (lambda data: seisdesk.read(), "give a project"),
        (lambda data: seisdesk.read(__file__, dates="american"), "must be one of year-first"),
    ],
)
def test_a_wrong_argument_is_named(example, call, words):
    with pytest.raises(seisdesk.InputError, match=words):
        call(example)


def test_without_a_model_there_is_no_answer(example):
    with pytest.raises(seisdesk.NoAnswer, match="velocity model"):
        seisdesk.Dataset(example.events, example.stations).locate()


def test_a_reflector_at_a_wrong_depth_does_not_drag_the_relocation(example):
    layers = example.model.layers
    wrong = replace(
        example, model=replace(example.model, layers=(*layers[:2], replace(layers[2], depth_km=21.4), layers[3]))
    )
    found = wrong.relocate(correlate=False)
    pairs = zip(found.solutions, example.locate(), strict=True)
    assert np.median([abs(a.origin.depth_km - b.origin.depth_km) for a, b in pairs if a.origin]) < 0.5
    assert found.dataset.reflector().facts["depth_km"].value == pytest.approx(16, abs=0.5)
