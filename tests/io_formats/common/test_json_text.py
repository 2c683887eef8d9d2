import json

from io_formats.common import json_text
from io_formats.common.json_text import format_json


def test_rows_of_numbers_stay_on_one_line():
    text = format_json({"rows": [[1.5, 2], [3, 4]], "none": [], "box": {"left": 1}})
    lines = ["{", ' "rows": [', "  [1.5, 2],", "  [3, 4]", " ],", ' "none": [],']
    assert text.decode().splitlines() == [*lines, ' "box": {"left": 1}', "}"]


def test_text_that_is_written_in_pieces_reads_back_whole(monkeypatch):
    monkeypatch.setattr(json_text, "_PIECE_LENGTH", 3)
    document = {"name": 'a "run"\\ \u6d41\U0001f300\n' * 3, "empty": ""}
    assert json.loads(format_json(document)) == document
