"""The manual's commands run, its links lead somewhere, and its tables are complete."""

import argparse
import re
import shlex

import pytest

import fewpoint
from engine.estimation import ESTIMATORS
from engine.selection import METHODS
from fewpoint.cli.commands import COMMANDS, module_of
from scripts.generate import updated_files
from tests.conftest import ROOT
from tests.fewpoint.cli.running import run_command

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TEXTS = {page: page.read_text(encoding="utf-8") for page in PAGES}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", TEXTS[page], re.MULTILINE | re.DOTALL)


def commands(page, language="sh"):
    """Those that need no window. Commands on a reader's own files stand in `text` blocks."""
    lines = "".join(blocks(page, language)).replace("\\\n", " ").splitlines()
    words = [shlex.split(line, comments=True) for line in lines if line.startswith("fewpoint ")]
    return [line[1:] for line in words if line[1:] not in ([], ["example"])]


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_the_documented_commands_run(page, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for arguments in commands(page):
        outcome = run_command(capsys, *arguments)
        assert outcome.status == 0, f"{arguments}: {outcome.err}"


@pytest.mark.parametrize("name", ["README.md", "docs/python.md"])
def test_the_python_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("".join(blocks(ROOT / name, "python")), {})
    assert len(fewpoint.read_layout("layout.h5").positions) == 20


def test_every_public_python_name_is_documented():
    page = TEXTS[ROOT / "docs" / "python.md"]
    names = [*fewpoint.__all__, *dir(fewpoint.Data), *dir(fewpoint.Layout)]
    for name in (*names, *fewpoint.Check.__annotations__):
        assert name.startswith("_") or re.search(rf"[`.]{name}\b", page), name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", TEXTS[page]):
        target = (page.parent / name).resolve() if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", TEXTS[target], re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_page_flag_method_and_estimator_is_documented():
    manual = "".join(TEXTS.values())
    for command in map(module_of, COMMANDS):
        parser = argparse.ArgumentParser(add_help=False)
        command.add_arguments(parser)
        for action in parser._actions:
            flags = action.option_strings
            assert not flags or any(re.search(rf"{flag}(?![\w-])", manual) for flag in flags), flags
    assert all(f"`{name}`" in manual for name in (*METHODS, *ESTIMATORS))
    assert all(f"docs/{page.name}" in TEXTS[PAGES[0]] for page in PAGES[1:])


def test_the_generated_lists_are_up_to_date():
    for path, text in updated_files().items():
        assert path.read_text(encoding="utf-8") == text, "Run python -m scripts.generate"
