"""Synthetic continuous records of 100 stations, three components each at 100 Hz, as an SDS archive."""

import numpy as np
import obspy

START = obspy.UTCDateTime(2024, 1, 1)


def write_archive(folder, seconds, stations=100):
    """Noise with a burst each minute. One channel's samples serve all, shifted, as only the volume matters."""
    random = np.random.default_rng(0)
    count = 100 * seconds
    samples = (random.normal(0, 20, count) * (1 + 8 * np.exp(-(np.arange(count) % 6000) / 300))).astype(np.int32)
    rows = ["network,station,latitude,longitude"]
    for number in range(stations):
        code = f"S{number:03d}"
        rows.append(f"XX,{code},{44 + number // 10 * 0.05:.2f},{12 + number % 10 * 0.07:.2f}")
        for shift, channel in enumerate(("HHZ", "HHN", "HHE")):
            stats = {"network": "XX", "station": code, "channel": channel, "starttime": START, "sampling_rate": 100}
            path = folder / "2024" / "XX" / code / f"{channel}.D" / f"XX.{code}..{channel}.D.2024.001"
            path.parent.mkdir(parents=True)
            obspy.Trace(np.roll(samples, 17 * number + shift), stats).write(str(path), format="MSEED")
    (folder / "stations.csv").write_text("\n".join(rows))
