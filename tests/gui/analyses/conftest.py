import pytest


@pytest.fixture
def page_of():
    """Goes to a page by a click on its tab."""

    def page_of(desk, dock, title=None):
        tabs = desk.dock(dock)
        if title:
            index = [tabs.tabText(k) for k in range(tabs.count())].index(title)
            desk.click(tabs.tabBar(), tabs.tabBar().tabRect(index).center().toTuple())
        return tabs.currentWidget()

    return page_of
