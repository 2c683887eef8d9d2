import pytest

from engine.evaluation.quality import Grade, grade, poor_result, verdict


@pytest.mark.parametrize(
    ("error", "expected", "sentence"),
    [
        (0.001, Grade.USEFUL, "Recovers over 99 %"),
        (0.9, Grade.USEFUL, "Recovers 10 %"),
        (0.93, Grade.POOR, "Little can be estimated: only 7 %"),
        (0.995, Grade.POOR, "Little can be estimated: under 1 %"),
        (1.0, Grade.USELESS, "No better than the mean field: the error is 1 "),
    ],
)
def test_an_error_is_judged_alike_in_every_form(error, expected, sentence):
    assert grade(error) is expected
    assert verdict(error).startswith(sentence)
    assert (poor_result("It", error) is None) == (expected is Grade.USEFUL)


def test_a_warning_names_its_subject_and_the_error():
    assert poor_result("It", 2.834) == "It is no better than the mean field (error 2.83)."
    assert poor_result("It", 0.95) == "It is little better than the mean field (error 0.950)."
