import random

import pytest

# Those that open a dialog, or leave the window, need an answer that a random hand cannot give.
_LEFT_OUT = (
    "File/",
    "Help/",
    "Traces/Move/Go to Time",
    "Event/Search All",
    "View/Theme",
    "Network/",
    "Event/Catalogue/Master",
)


@pytest.mark.parametrize("seed", [1, 2])
def test_random_commands_and_mouse_raise_nothing_and_all_undo(example, seed):
    """Most steps do not wait for the background work."""
    chance, desk = random.Random(seed), example
    before = desk.state.project.events(), desk.state.model
    names = [name for name in desk.window.commands.all if not name.startswith(_LEFT_OUT)]
    for step in range(350):
        canvas = chance.choice([desk.overview, desk.close_up])
        start, end = ((chance.uniform(0, canvas.width()), chance.uniform(0, canvas.height())) for _ in range(2))
        desk.hover(canvas, start)
        if step % 9 == 0:
            desk.drag(canvas, start, end)
        elif step % 9 == 1:
            desk.click(canvas, start)
        else:
            desk.window.commands[chance.choice(names)].trigger()
            desk.application.processEvents()
        if desk.failures and "needs from 1 to" in str(desk.failures[0]):  # the last layer cannot be removed
            desk.dismiss_messages()
    desk.settle()
    while desk.state.undo_stack:
        desk.window.commands["Edit/Undo"].trigger()
    desk.settle()
    assert (desk.state.project.events(), desk.state.model) == before
