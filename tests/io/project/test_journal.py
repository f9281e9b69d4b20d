"""Undo and redo."""

from contextlib import closing
from dataclasses import replace
from functools import partial
from random import Random

import pytest

from seisdesk import Event, Pick, Station
from tests.support.synthetic import CRUST, UNIFORM


def state(project):
    return project.stations(), project.events(), project.model()


def change_something(project, random):
    picks = [(event.key, pick) for event in project.events() for pick in event.picks]
    for action in random.choices(range(5), k=3):
        if action == 0:
            project.add_stations([Station(random.choice("AB"), random.random(), 0)])
        elif action == 1:
            project.set_setting("model", random.choice([CRUST, UNIFORM]))
        elif action == 2 or not picks:
            project.add_event(Event(project.unused_id("a"), (Pick("A", "P", random.randrange(10**18)),)))
        elif action == 3:
            project.put_pick(picks[0][0], replace(picks[0][1], time_ns=random.randrange(10**18)))
        else:
            project.remove_pick(random.choice(picks)[1].key)


@pytest.mark.parametrize("seed", range(3))
def test_any_edits_are_undone_and_redone_also_in_a_copy(project, tmp_path, seed):
    random, states, steps = Random(seed), [state(project)], []
    for _ in range(12):
        steps.append(project.edit(partial(change_something, project, random)))
        states.append(state(project))
    with closing(project.copy_to(tmp_path / "copy.seisdesk")) as copy:
        for opened in copy, project:
            undone = []
            for step, expected in zip(steps[::-1], states[-2::-1], strict=True):
                undone.append(opened.revert(step))
                assert state(opened) == expected
            for step, expected in zip(undone[::-1], states[1:], strict=True):
                opened.revert(step)
                assert state(opened) == expected


def test_failed_edit_leaves_nothing(project):
    with pytest.raises(ZeroDivisionError):
        project.edit(lambda: project.add_event(Event("a")) / 0)
    assert project.events() == []
