import argparse
import json
from dataclasses import fields

import pytest

from engine.base.errors import FewpointError
from engine.base.options import options_of
from fewpoint.cli.files import add_input_arguments
from fewpoint.options import import_options_from
from io_formats.common.import_options import ImportOptions
from io_formats.common.plain_values import from_plain
from io_formats.documents.command_line import flags_of

EVERYTHING = ImportOptions(
    *("mm", "m/s", "-mask.nc", "sea", True, "B*", True, ("U [m/s]", "4"), ("a", "b"), ("p", "t")),
    *((4, 3), "y", "5", "ignore", "valid", True, "smoothed", "cp932", "comma"),
)


def test_every_option_has_a_title_for_the_window():
    assert options_of(ImportOptions).keys() == {item.name for item in fields(ImportOptions)}


def test_every_option_survives_json_and_the_command_line():
    assert len(EVERYTHING.to_document()) == len(fields(ImportOptions))
    assert from_plain(ImportOptions, json.loads(json.dumps(EVERYTHING.to_document()))) == EVERYTHING
    add_input_arguments(parser := argparse.ArgumentParser())
    assert (
        import_options_from(vars(parser.parse_args(["data", *flags_of(EVERYTHING)]))) == EVERYTHING
    )
    assert import_options_from(vars(parser.parse_args(["data"])), EVERYTHING) == EVERYTHING


@pytest.mark.parametrize(
    "document",
    [
        [],
        {"colour": 1},
        {"grid": ["4", "3"]},
        {"grid": [0, 3]},
        {"axes": ["t", "t", "p"]},
        {"axes": ["x"]},
        {"zeros": "odd"},
        {"skip_bad": "yes"},
        {"encoding": "rot13"},
        {"variables": ["u", "u"]},
    ],
)
def test_invalid_options_are_refused(document):
    with pytest.raises(FewpointError):
        from_plain(ImportOptions, document)
