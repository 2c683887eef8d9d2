"""The lines that describe a layout's rig."""

from resources.wording import rig_facts
from tests.io_formats.writers.hand_layout import LAYOUT


def test_each_value_of_the_rig_under_its_label():
    assert dict(rig_facts(LAYOUT)) == {
        "Image": "140 x 70 pixels; windows 24 x 12 pixels",
        "Origin": "(-3, 20) at the top-left corner",
        "Scale": "x +0.25 per pixel right, y -0.5 per pixel down",
        "Readout": "100 % of the rows: 70 of 70 from row 0; 140 columns from 0",
        "Pulses": "0.000125 s apart",
        "Frame rate": "1500 Hz",
        "One pixel": "u +2 right, v -4 down, in m/s",
    }
