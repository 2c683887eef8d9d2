from dataclasses import replace

import numpy as np
from scipy.io import savemat

from io_formats.campaign.preview import preview
from io_formats.common.import_options import ImportOptions
from tests.io_formats.readers.synthetic import COUNT, FIELD, assert_is_field, write_series


def test_questions_lead_to_a_first_snapshot(tmp_path):
    savemat(path := tmp_path / "a.mat", {"heat": FIELD[..., 0], "load": FIELD[..., 1]})
    options, asked = ImportOptions(), []
    while (result := preview([path], options)).first is None:
        (question,) = (question for question in result.questions if question.taken is None)
        asked.append(question.key)
        options = replace(options, **question.choices[0].changes)
    assert asked == ["variables", "axes"]
    assert [question.taken for question in result.questions] == [0, 0]
    assert "heat (6 x 5 x 7)" in result.contents
    assert result.count == COUNT
    assert_is_field(result.first, 1, 1, gaps=False, placed=False)


def test_a_guess_can_be_changed(tmp_path):
    result = preview([write_series(tmp_path, "openpiv-bare")])
    assert result.contents.startswith("-3\t10\t")
    assert_is_field(result.first, 1)
    (question,) = (question for question in result.questions if question.key == "flag_rule")
    assert not np.isnan(
        preview([tmp_path], ImportOptions(**question.choices[-1].changes)).first.values
    ).any()


def test_an_answer_that_does_not_fit_is_asked_again(tmp_path):
    savemat(tmp_path / "a.mat", {"heat": FIELD[..., 0]})
    result = preview([tmp_path / "a.mat"], ImportOptions(axes=("p", "t")))
    assert "do not fit" in result.problem
    assert [(question.key, question.taken) for question in result.questions] == [("axes", None)]


def test_another_series_can_still_be_chosen(tmp_path):
    write_series(write_series(tmp_path, name="a{}.txt"), count=3, name="b{}.txt")
    result = preview([tmp_path], ImportOptions(files="b*.txt"))
    assert (result.count, result.questions[0].key, result.questions[0].taken) == (3, "files", 1)


def test_an_error_is_returned(tmp_path):
    assert "does not exist" in preview([tmp_path / "none"]).problem
