import doctest
import re
from dataclasses import fields, is_dataclass
from pathlib import Path

import pytest

import seisdesk

ROOT = Path(__file__).parents[1]


def test_the_examples_run():
    outcome = doctest.testfile(str(ROOT / "docs" / "api.md"), module_relative=False)
    assert outcome.attempted > 5
    assert not outcome.failed


@pytest.mark.parametrize("name", seisdesk.__all__)
def test_every_public_name_and_field_is_described(name):
    text, thing = (ROOT / "docs" / "api.md").read_text(), getattr(seisdesk, name)
    assert f"`{name}" in text
    assert [field.name for field in (fields(thing) if is_dataclass(thing) else ()) if field.name not in text] == []


def test_links_lead_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    links = [page.parent / link for page in pages for link in re.findall(r"\]\(([^)#]+)", page.read_text())]
    assert [link for link in links if not link.exists()] == []
