from tests.support.random_use import RandomHand, shown_state, stored_state


def test_random_use_raises_nothing_can_all_be_undone_and_reopens_as_it_was(example, open_desk):
    """`./dev bench endurance` goes on for much longer."""
    before, hand = stored_state(example), RandomHand(example, seed=2)
    for _ in range(200):
        hand.act()
    example.run("View/Pick Workspace")
    shown, steps = shown_state(example), len(example.state.undo_stack)
    assert shown[0] != before
    for _ in range(steps):
        example.window.commands["Edit/Undo"].trigger()
    example.settle()
    assert stored_state(example) == before
    for _ in range(steps):
        example.window.commands["Edit/Redo"].trigger()
    redone = shown_state(example)
    assert redone[0] == shown[0]
    example.close()
    assert shown_state(open_desk()) == redone
