import numpy as np
import pytest

from resources.drawing.quantities import Quantity, default_variable, variable_values


@pytest.mark.parametrize(
    ("kind", "components", "variable"),
    [
        ("mean", ("u", "v"), "speed"),
        ("mean", ("p", "u", "v"), "speed"),
        ("mean", ("p", "u"), "p"),
        ("mode", ("u", "v"), "u"),
        ("valid", ("u", "v"), ""),
    ],
)
def test_the_default_variable(kind, components, variable):
    assert default_variable(kind, components) == variable


def test_the_speed_uses_only_velocity_components():
    assert variable_values("speed", np.array([[100, 3, 4.0]]), ("p", "u", "v")).tolist() == [5]


@pytest.mark.parametrize(
    ("key", "caption", "signed"),
    [
        ("snapshot:u", "u", False),
        ("fluctuation:u", "u fluctuation", True),
        ("fluctuation:speed", "Fluctuation magnitude", False),
        ("mean:speed", "Speed of the mean flow", False),
        ("mean:vorticity", "Mean vorticity", True),
        ("rms:speed", "RMS magnitude", False),
        ("mode:3:v", "Mode 3, v", True),
        ("valid:", "Valid fraction", False),
        ("expected_error:", "Expected RMS error", False),
    ],
)
def test_the_keys_that_projects_store(key, caption, signed):
    quantity = Quantity.from_key(key)
    assert (quantity.key, quantity.caption, quantity.signed) == (key, caption, signed)
