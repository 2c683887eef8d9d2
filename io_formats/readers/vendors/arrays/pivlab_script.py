"""The MATLAB workspace that PIVlab's example script leaves."""

from dataclasses import replace

from io_formats.readers.arrays.stacks import stack_recording
from io_formats.readers.arrays.variables import Container
from io_formats.readers.core.context import ReadContext, Recording

_CELLS = {"x", "y", "u", "v", "typevector"}


def read_container(context: ReadContext, container: Container) -> Recording | None:
    """Cells with an entry for each frame, and perhaps `u_filt` and `v_filt` beside them."""
    if not container.cell_shapes.keys() >= _CELLS:
        return None
    recording = stack_recording(context, replace(container, format="PIVlab workspace"))
    # The script works in pixels, but its user may have calibrated the positions afterwards.
    is_calibrated = (recording.plane.points % 0.5).any()
    return recording if is_calibrated else recording.with_plane(y_down=True)
