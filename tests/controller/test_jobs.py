import threading

from PySide6.QtCore import QObject

from seisdesk.controller.jobs import Worker


def stream_of_requests(qtbot, interrupt):
    parent, gate, results = QObject(), threading.Event(), []
    worker = Worker(parent)
    for number in range(5):
        worker.submit(lambda job, number=number: gate.wait() and number, results.append, interrupt=interrupt)
    gate.set()
    qtbot.waitUntil(lambda: not worker.is_busy)
    return results


def test_the_newest_request_wins(qtbot):
    assert stream_of_requests(qtbot, interrupt=True) == [4]


def test_during_a_drag_the_running_request_still_delivers(qtbot):
    assert stream_of_requests(qtbot, interrupt=False) == [0, 4]


def test_a_failure_is_reported_and_the_worker_goes_on(qtbot):
    parent, heard = QObject(), []
    worker = Worker(parent)
    worker.failed.connect(lambda error: heard.append(type(error)))
    worker.submit(lambda job: 1 / 0, heard.append)
    worker.submit(lambda job: threading.current_thread() is threading.main_thread(), heard.append, interrupt=False)
    qtbot.waitUntil(lambda: not worker.is_busy)
    assert heard == [ZeroDivisionError, False]
