import doctest
import inspect
import re
import shutil
from dataclasses import fields, is_dataclass
from pathlib import Path

import pytest

import seisdesk

ROOT = Path(__file__).parents[1]


@pytest.mark.filterwarnings("ignore:ObsPy needs network codes")
def test_the_examples_run(example_folder, home, tmp_path, monkeypatch):
    shutil.copytree(example_folder, home / "example")
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testfile(str(ROOT / "docs" / "api.md"), module_relative=False)
    assert outcome.attempted > 20
    assert not outcome.failed


@pytest.mark.parametrize("name", [n for n, each in vars(seisdesk.Dataset).items() if callable(each) and n[0] != "_"])
def test_every_method_of_a_dataset_is_described_with_its_arguments(name):
    arguments = list(inspect.signature(getattr(seisdesk.Dataset, name)).parameters)[1:]
    call = r"[*, ]*".join([rf"`{name}\(", *arguments, r"\)`"])
    assert re.search(call, (ROOT / "docs" / "api.md").read_text())


@pytest.mark.parametrize("name", seisdesk.__all__)
def test_every_public_name_and_field_is_described(name):
    text, thing = (ROOT / "docs" / "api.md").read_text(), getattr(seisdesk, name)
    assert f"`{name}" in text
    assert [field.name for field in (fields(thing) if is_dataclass(thing) else ()) if field.name not in text] == []


def test_links_lead_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    links = [page.parent / link for page in pages for link in re.findall(r"\]\(([^)#]+)", page.read_text())]
    assert [link for link in links if not link.exists()] == []
