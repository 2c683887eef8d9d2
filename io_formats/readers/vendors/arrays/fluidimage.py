"""FluidImage's HDF5 files of PIV results."""

import re
from dataclasses import replace

import numpy as np

from io_formats.common.numbered_names import order_of
from io_formats.readers.arrays.stages import choose_stage
from io_formats.readers.arrays.variables import Container
from io_formats.readers.core.context import ReadContext, Recording, stated_rig
from io_formats.readers.core.validity import zero_valid
from io_formats.readers.vendors.arrays.vector_lists import columns, list_recording

# The final vectors are interpolated onto the grid, after the wrong ones have been removed.
_VECTORS = {"filtered": ("deltaxs_final", "deltays_final"), "original": ("deltaxs", "deltays")}
_POSITIONS = (("ixvecs_final", "iyvecs_final"), ("xs", "ys"))


def read_container(context: ReadContext, container: Container) -> Recording | None:
    """The last pass, of the groups `piv0`, `piv1` and so on."""
    variables = container.variables
    found = (re.fullmatch(r"(piv\d*/|)deltaxs(_final)?", name) for name in variables)
    passes = [match[1] for match in found if match]
    if not passes or context.options.variables:
        return None
    group = passes[order_of(passes)[-1]]
    stages = [stage for stage, (u, _) in _VECTORS.items() if group + u in variables]
    stage = choose_stage(context, stages, "FluidImage")
    count = variables[group + _VECTORS[stage][0]].size
    fitting = (xy for xy in _POSITIONS if (x := variables.get(group + xy[0])) and x.size == count)
    names = (*next(fitting, _POSITIONS[-1]), *_VECTORS[stage])
    table = columns(context, container, [group + name for name in names])
    flags = {}
    if stage == "original" and (errors := variables.get(f"{group}errors/keys")):
        context.require_points(errors.size)
        flags["errors"] = (np.isin(np.arange(count), errors.whole()).astype(float), zero_valid)
    recording = list_recording(context, "FluidImage", table[:, :2], table[:, 2:], flags)
    shape = variables.get("couple/shape_images")
    size = shape.whole()[::-1] if shape and shape.sizes == (2,) else ()
    rig = stated_rig(image_size=size, origin=(0.0, 0.0), scale=(1.0, 1.0))
    return replace(recording.with_plane(y_down=True), rig=rig)
