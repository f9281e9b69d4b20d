"""The formats of velocity models."""

import pytest

from seisdesk import InputError, read_model, travel_times
from tests.support.tables import contents_of, obspy_sample, read_text

STATION0 = """RESET TEST(78)=-1.0

- OBS14429880S165  119E4682

  5.0
  8.000    30.00     N
  8.000100.000           3.3

10.0 1100.2200. 2.0
"""
TEXTS = {
    "crh": ("CRUST\n 5.00 0.00\n 8.0030.00\n", 1.73),
    "crh without points": ("CRUST\n  500    0\n  800 3000\n", 1.73),
    "velest": (
        "1 D model\n 2  vel,depth\n 5.00  0.00 1.0 P-MODEL\n 8.00 30.00 1.0\n 2\n 2.50 0.00 1.0\n 4.00 30.00 1.0\n",
        2,
    ),
    "nd": ("0 5 2.5 2\n30 5 2.5 2\nmantle\n30 8 4 3\n900 8 4 3\n", 2),
    "tvel": ("P model\nS model\n0 5 2.5 2\n30 5 2.5 2\n30 8 4 3\n", 2),
    "hypomh": ("35.5 139.5 30.0\n    2  ABC\n5.0 5.0 8.0 8.0\n29.99 0.01 600.0\n5.0 100.0 100.0 30.0\n", 3**0.5),
    "nonlinloc": ("LAYER 0 5 0 2.5 0 2 0\nLAYER 30 8 0 4 0 3 0\n", 2),
    "locmeth": ("LAYER 0 5 0 3 0 2 0\nLAYER 30 8 0 5 0 3 0\nLOCMETH EDT 9999 4 -1 -1 2.0 6 -1 1\n", 2),
    "station0": (STATION0, 2),
    "ratio": ("top vp vp/vs\n0 5 2\n30 8 2\n", 2),
}


@pytest.mark.parametrize("name", TEXTS)
def test_one_crust_in_every_format(tmp_path, name):
    text, ratio = TEXTS[name]
    (model,) = read_text(tmp_path, text).models
    for depth_km, vp in (0, 5), (29, 5), (31, 8), (700, 8):
        assert model.layer_at(depth_km).at(depth_km) == pytest.approx((vp, vp / ratio))
    assert model.moho_depth_km == 30


@pytest.mark.parametrize(("name", "builtin"), [("iasp91.tvel", "iasp91"), ("ak135.tvel", "ak135"), ("jb.nd", "jb")])
def test_taup_files_give_the_builtin_times(name, builtin):
    models = contents_of(obspy_sample("taup", name)).models[0], read_model(builtin)
    ours, theirs = (travel_times(model, "S", [50, 400, 1500], 20).time_s for model in models)
    assert ours == pytest.approx(theirs, abs=0.005)


def test_station0_gives_stations_and_scales_too(tmp_path):
    contents = read_text(tmp_path, STATION0)
    (site,) = contents.stations
    assert (site.code, site.latitude, site.longitude, site.elevation_m) == (
        "OBS1",
        -44.498,
        pytest.approx(165.001983),
        -4682,
    )
    assert (contents.scales[0].ml_constant, contents.scales[0].ml_spreading) == (-1, 1.11)


def test_a_missing_ratio_can_be_given_and_a_bad_layer_is_named(tmp_path):
    assert read_text(tmp_path, TEXTS["crh"][0], **{"vp-vs": "2"}).models[0].layers[0].vs_km_s == 2.5
    with pytest.raises(InputError, match="line 4: layer tops must increase"):
        read_text(tmp_path, TEXTS["crh"][0] + " 8.1020.00\n")
