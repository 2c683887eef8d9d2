"""Compiling an exported FMI unit, and running it with FMPy."""

from pathlib import Path

import fmpy
import numpy as np
from fmpy.fmi2 import FMU2Slave
from fmpy.validation import validate_fmu

from io_formats.writers import write_layout
from tests.resources.c_runtime.building import compile_c

HEADERS = Path(fmpy.__file__).parent / "c-code"


def unpacked(folder, layout):
    """The description of a valid unit, whose files are then in the folder."""
    folder.mkdir(exist_ok=True)
    write_layout(layout, [path := folder / "layout.fmu"])
    assert validate_fmu(str(path)) == []
    fmpy.extract(path, folder)
    return fmpy.read_model_description(folder)


class Unit:
    """A layout's unit, compiled with every warning as an error."""

    def __init__(self, folder, layout):
        self.folder, self.description = folder, unpacked(folder, layout)
        self.identifier = name = self.description.coSimulation.modelIdentifier
        self.variables = {each.name: each for each in self.description.modelVariables}
        self.period = 1 / (layout.required_frame_rate or 1)
        library = folder / "binaries" / fmpy.platform / f"{name}{fmpy.sharedLibraryExtension}"
        library.parent.mkdir(parents=True)
        flags = "-shared", "-fPIC", "-isystem", HEADERS
        compile_c("gcc", *flags, f"sources/{name}.c", "-o", library, folder=folder)

    def names(self, causality):
        return [name for name, each in self.variables.items() if each.causality == causality]

    def references(self, names):
        return [self.variables[name].valueReference for name in names]

    def instance(self, callbacks=None, guid=None):
        instance = FMU2Slave(
            guid=guid or self.description.guid,
            unzipDirectory=str(self.folder),
            modelIdentifier=self.identifier,
            instanceName="block",
        )
        instance.instantiate(callbacks=callbacks)
        return initialised(instance)

    def outputs(self, instance):
        """In the order of the description, which has `usable` last."""
        *reals, usable = self.references(self.names("output"))
        return [*instance.getReal(reals), *instance.getBoolean([usable])]

    def step(self, instance, inputs):
        instance.setReal(self.references(self.names("input")), list(inputs))
        instance.doStep(0.0, self.period)
        return self.outputs(instance)

    def run(self, instance, frames):
        return np.array([self.step(instance, inputs) for inputs in frames])


def initialised(instance):
    instance.setupExperiment()
    instance.enterInitializationMode()
    instance.exitInitializationMode()
    return instance
