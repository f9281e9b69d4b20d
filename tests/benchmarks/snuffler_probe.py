"""The same pans in Snuffler. It runs under a Python that has pyrocko, and imports nothing of seisdesk."""

import json
import os
import statistics
import sys
import time


def main(launched, folder):
    from pyrocko import pile
    from pyrocko.gui import util
    from pyrocko.gui.qt_compat import qw
    from pyrocko.gui.snuffler import snuffler_app

    application = util.get_app()
    traces = pile.make_pile([f"{folder}/2024"], show_progress=False, cachedirname=f"{folder}/.cache")
    window = snuffler_app.SnufflerWindow(traces, ntracks=30)
    window.resize(1600, 1000)
    window.show()
    viewer = window.get_view()
    viewer.visible_length = 100_000  # or it draws only boxes for the whole 10 minutes

    def draw(start_s, length_s):
        viewer.set_time_range(traces.tmin + start_s, traces.tmin + start_s + length_s)
        viewer.repaint()
        application.processEvents()
        qw.QApplication.sync()

    while not window.windowHandle().isExposed():
        application.processEvents()
    draw(0, 600)
    figures = {"first_traces_s": time.time() - float(launched)}
    for is_filtered in False, True:
        viewer.highpass, viewer.lowpass = (1.0, 20.0) if is_filtered else (None, None)
        for count, seconds in (30, 60), (300, 60), (300, 600):
            viewer.set_tracks_range((0, count))
            times = []
            for step in range(25):
                start = time.perf_counter()
                draw(100 + step * 1.2 if seconds < 600 else step % 2 * 12, seconds)
                times.append(1000 * (time.perf_counter() - start))
            figures[f"{count} x {seconds} s{' filtered' * is_filtered}"] = statistics.median(times)
    print(json.dumps(figures), flush=True)
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
