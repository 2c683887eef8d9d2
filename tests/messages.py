"""Messages as the command line shows them, with their remedies."""

import contextlib
import re

import pytest

from engine.base.notices import Notice
from fewpoint.remedies import as_flags, worded_error


@contextlib.contextmanager
def refused(kind, match):
    with pytest.raises(kind) as caught:
        yield caught
    assert re.search(match, worded_error(caught.value, as_flags))


def notices(*texts):
    return tuple(Notice("other", text) for text in texts)
