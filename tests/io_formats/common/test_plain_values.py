import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pytest

from io_formats.common.plain_values import DocumentError, entry, from_plain, to_plain


@dataclass(frozen=True)
class Probe:
    name: str
    position: tuple[float, float] | None = None


@dataclass(frozen=True)
class Rake:
    probes: tuple[Probe, ...]
    count: int = 1
    heated: bool = False
    notes: dict[str, Any] = field(default_factory=dict)


def test_nested_dataclasses_survive_a_round_trip():
    rake = Rake((Probe("a", (1.5, -2.0)), Probe("b")), 3, True, {"any": [1, "thing"]})
    document = {
        "probes": [{"name": "a", "position": [1.5, -2.0]}, {"name": "b", "position": None}],
        "count": 3,
        "heated": True,
        "notes": {"any": [1, "thing"]},
    }
    assert to_plain(rake) == document
    assert from_plain(Rake, document) == rake


def test_arrays_become_lists_and_numbers_that_are_not_finite_become_null():
    assert to_plain(np.array([[1.0, np.nan], [-np.inf, 2.0]])) == [[1.0, None], [None, 2.0]]


def test_numbers_take_the_annotated_type():
    rake = from_plain(Rake, {"probes": [{"name": "a", "position": [1, 2]}], "count": 3.0})
    assert repr((rake.count, rake.probes[0].position)) == "(3, (1.0, 2.0))"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"count": 2.5}, "'rake.count' must be a whole number, not 2.5."),
        ({"count": True}, "'rake.count' must be a whole number, not true."),
        ({"count": None}, "'rake.count' must be a whole number, not null."),
        ({"heated": 1}, "'rake.heated' must be true or false, not 1."),
        ({"notes": []}, "'rake.notes' must be an object {...}, not []."),
        ({"probes": "ab"}, """'rake.probes' must be a list, not "ab"."""),
        ({"probes": [{}]}, "'rake.probes[0].name' is missing."),
        ({"probes": [{"name": 1}]}, "'rake.probes[0].name' must be text, not 1."),
        ({"probes": [{"name": "", "position": [1]}]}, "must be a list of 2 values, not [1]."),
        ({"probes": [{"name": "", "position": [1, np.nan]}]}, "must be a finite number, not NaN."),
        ({"Cuont": 1}, "'rake.Cuont' is not a known key. Did you mean 'count'?"),
        ({"z": 1}, "The keys are probes, count, heated, notes."),
    ],
)
def test_an_error_names_the_place_and_the_cause(changes, message):
    with pytest.raises(DocumentError, match=re.escape(message)):
        from_plain(Rake, {"probes": [], **changes}, "rake")


def test_unknown_keys_can_be_ignored_at_every_depth():
    document = {"probes": [{"name": "a", "new": 1}], "new": 2}
    assert from_plain(Rake, document, strict=False) == Rake((Probe("a"),))
    assert entry(document, "probes", tuple[Probe, ...]) == (Probe("a"),)
