"""The FMI unit, compiled and run."""

import ctypes
import os
import shutil
import subprocess
import sysconfig
from dataclasses import replace

import fmpy
import numpy as np
import pytest
from fmpy import fmi2
from fmpy.build import build_platform_binary
from fmpy.fmi1 import FMICallException

import fewpoint
from engine.data.commands import Commands
from engine.data.rig import Rig
from engine.data.signals import Signals
from engine.data.source import Signal
from engine.settings.settings import Settings
from engine.study import Study
from tests.engine.flows import snapshots_of
from tests.made_layouts import made_layout
from tests.resources.c_runtime.building import compile_c, needs_linux_tools, require
from tests.resources.c_runtime.fmi_host import HEADERS, Unit, initialised, unpacked

pytestmark = pytest.mark.filterwarnings("ignore::fewpoint.FewpointWarning")

FRAMES, RATE = 60, 250.0
AWKWARD = ("novelty", "novelty_", "a1", "time", "揚力 <&>", '*/ "); x??/\n\\%s\x00')


def designed(estimator, latency=0, gate=False, commands=False, target=None, components=2):
    """A layout of a driven flow, with readings (m, q) that have faults, and their commands."""
    random = np.random.default_rng(2)
    jets, states = 3 + random.normal(size=(300, 2)), np.zeros((300, 3))
    push = random.normal(size=(3, 2))
    for k in range(299):
        states[k + 1] = 0.8 * np.roll(states[k], 1) + push @ (jets[k] - 3)
    values = np.tensordot(states, random.normal(size=(3, 30, components)), 1)
    values += 5 + 0.05 * random.normal(size=values.shape)
    snapshots = snapshots_of(values, 6)
    if commands:
        snapshots = replace(snapshots, commands=Commands(jets, (Signal("jet", "V"), Signal("<"))))
    loads = 7 + states @ random.normal(size=(3, len(AWKWARD)))
    targets = {
        "signals": Signals(loads, tuple(Signal(name, name) for name in AWKWARD)),
        "field": snapshots_of(values[:, :12, :1] * 2, 4),
    }
    settings = Settings(4, method="regression", modes=3, folds=0, rig=Rig(frame_rate=RATE))
    settings = replace(settings, estimator=estimator, latency=latency, gate=gate)
    layout = Study(snapshots, target=targets.get(target)).design(settings)
    readings = values[:FRAMES, layout.sensors].reshape(FRAMES, -1)
    readings[5, 0] = readings[20] = readings[40:46] = np.nan
    readings[12, -1], readings[30, 1] = np.inf, 90.0
    return layout, readings, jets[:FRAMES] if commands else None


def inputs_of(layout, readings, commands):
    """What the manual says that each step takes."""
    if commands is None:
        return readings
    ahead = max(layout.estimator.latency - 1, 0)
    later = np.vstack([commands, np.tile(layout.estimator.command.mean, (ahead, 1))])[ahead:]
    return np.hstack([readings, later])


def assert_equals_python(outputs, layout, readings, commands=None):
    python, modes = fewpoint.Layout(layout), layout.mode_count
    estimate = python.estimate(readings, commands)
    field = layout.mean + np.tensordot(outputs[:, :modes], layout.modes, (1, 2))
    np.testing.assert_allclose(field, estimate, atol=1e-8)
    signals = estimate[:, : len(layout.signals), 0]
    np.testing.assert_allclose(outputs[:, modes:-2], signals, atol=1e-8)
    np.testing.assert_array_equal(outputs[:, -1], python.usable(readings, commands))
    novelty = layout.monitor(readings, layout.estimator.run(readings, commands=commands)).novelty
    if novelty is not None:
        np.testing.assert_allclose(outputs[:, -2], novelty, rtol=1e-7)


@pytest.mark.parametrize(
    "case",
    [
        {"estimator": "ls", "components": 3},
        {"estimator": "ridge", "gate": True, "target": "field", "components": 1},
        {"estimator": "history", "latency": 1, "target": "signals"},
        {"estimator": "kalman", "commands": True, "gate": True},
        {"estimator": "kalman", "commands": True, "latency": 1},
        {"estimator": "history", "commands": True, "latency": 1, "gate": True},
        {"estimator": "history", "commands": True, "latency": 2, "gate": True, "target": "signals"},
    ],
    ids=lambda case: "-".join(f"{key}={value}" for key, value in case.items()),
)
def test_the_unit_starts_as_described_and_equals_python(tmp_path, case):
    layout, readings, commands = designed(**case)
    unit = Unit(tmp_path, layout)
    instance = unit.instance()
    *reals, usable = unit.variables.values()
    starts = instance.getReal([each.valueReference for each in reals])
    assert starts == [float(each.start) for each in reals]
    assert usable.start == "false" and not unit.outputs(instance)[-1]
    outputs = unit.run(instance, inputs_of(layout, readings, commands))
    assert_equals_python(outputs, layout, readings, commands)
    assert 0 < outputs[:, -1].sum() < FRAMES


def test_one_sensor_of_one_component_needs_no_rig_and_takes_any_step(tmp_path):
    layout = made_layout(("a",), sensors=1, modes=1, rig=Rig(), unit=None)
    unit, readings = Unit(tmp_path, layout), np.array([[1.0], [np.nan], [0.5]])
    instance = unit.instance()
    assert_equals_python(unit.run(instance, readings), layout, readings)
    instance.doStep(0.0, 17.0)
    with pytest.raises(FMICallException):
        instance.doStep(17.0, 0.0)


@pytest.fixture(scope="module")
def driven(tmp_path_factory):
    """A layout with every kind of memory, its unit, some inputs and their outputs."""
    layout, *recorded = designed("history", latency=1, gate=True, commands=True)
    unit, inputs = Unit(tmp_path_factory.mktemp("unit"), layout), inputs_of(layout, *recorded)
    return layout, unit, inputs, unit.run(unit.instance(), inputs)


def test_instances_run_side_by_side(driven):
    _, unit, inputs, outputs = driven
    first, second = unit.instance(), unit.instance()
    for forward, backward, wanted in zip(inputs, inputs[::-1], outputs, strict=True):
        unit.step(second, backward)
        np.testing.assert_array_equal(unit.step(first, forward), wanted)


def test_a_reset_unit_is_as_new(driven):
    _, unit, inputs, outputs = driven
    instance, reals = unit.instance(), unit.references(unit.variables)[:-1]
    starts = instance.getReal(reals)
    unit.run(instance, inputs[::-1])
    instance.reset()
    assert initialised(instance).getReal(reals) == starts
    np.testing.assert_array_equal(unit.run(instance, inputs), outputs)


def test_a_command_that_is_not_finite_makes_its_frame_unusable(driven):
    _, unit, inputs, outputs = driven
    inputs = inputs[:4].copy()
    inputs[3, -1] = np.nan
    assert outputs[3, -1] and not unit.run(unit.instance(), inputs)[3, -1]


class Host:
    """Callbacks that keep the messages, and give memory that is not cleared."""

    def __init__(self):
        self.messages, self.blocks = [], {}
        self.callbacks = fmi2.fmi2CallbackFunctions(
            logger=fmi2.fmi2CallbackLoggerTYPE(self.log),
            allocateMemory=fmi2.fmi2CallbackAllocateMemoryTYPE(self.allocate),
            freeMemory=fmi2.fmi2CallbackFreeMemoryTYPE(self.blocks.pop),
        )

    def log(self, environment, name, status, category, message):
        self.messages.append(f"{name.decode()}: {message.decode()}")

    def allocate(self, count, size):
        block = ctypes.create_string_buffer(b"\x55" * count * size)
        self.blocks[ctypes.addressof(block)] = block
        return ctypes.addressof(block)


def test_a_saved_state_repeats_the_frames_and_all_memory_is_the_hosts(driven):
    (_, unit, inputs, outputs), host = driven, Host()
    instance = unit.instance(host.callbacks)
    unit.run(instance, inputs[:25])
    saved = instance.getFMUstate()
    unit.run(instance, inputs)
    instance.setFMUstate(saved)
    np.testing.assert_array_equal(unit.run(instance, inputs[25:]), outputs[25:])
    assert len(host.blocks) == 2
    instance.freeFMUstate(saved)
    instance.terminate()
    instance.freeInstance()
    assert not host.blocks and not host.messages


@pytest.mark.parametrize("step", [0.008, 0.00405, 0.00395, 0.0, -0.004, np.nan])
def test_a_wrong_step_is_refused_with_both_periods_and_takes_no_frame(driven, step):
    (_, unit, inputs, outputs), host = driven, Host()
    instance = unit.instance(host.callbacks)
    assert unit.run(instance, inputs[:3])[-1, -1]
    with pytest.raises(FMICallException):
        instance.doStep(0.0, step)
    (message,) = host.messages
    assert message.startswith(f"block: The step is {step:g} s, but the estimator needs 0.004 s")
    assert not unit.outputs(instance)[-1]
    np.testing.assert_array_equal(unit.run(instance, inputs[3:]), outputs[3:])


def test_a_step_may_be_as_far_off_as_the_rate_of_a_replay(driven):
    layout, unit, *_ = driven
    for factor in (0.9901, 1.0099):
        assert layout.suits_frame_rate(RATE * factor)
        unit.instance().doStep(0.0, 1 / (RATE * factor))
    assert not layout.suits_frame_rate(RATE * 1.0101)


def test_a_hosts_mistakes_are_refused_with_a_message(driven):
    unit, host = driven[1], Host()
    with pytest.raises(Exception, match="Failed to instantiate"):
        unit.instance(host.callbacks, guid="{another}")
    instance, (output, usable) = unit.instance(host.callbacks), unit.references(["a1", "usable"])
    for call, *arguments in (
        (instance.setReal, [output], [1.0]),
        (instance.getReal, [usable]),
        (instance.getBoolean, [output]),
        (instance.getInteger, [0]),
    ):
        with pytest.raises(FMICallException):
            call(*arguments)
    assert len(host.messages) == 5 and "GUID" in host.messages[0]


@needs_linux_tools
def test_fmpy_compiles_and_simulates_it_with_outputs_one_step_late(driven, tmp_path, monkeypatch):
    layout, unit, inputs, outputs = driven
    # FMPy brings its own cmake, which is beside Python.
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    require("gcc"), require("make")
    unpacked(tmp_path, layout)
    build_platform_binary(tmp_path, all_warnings=True)
    times = np.arange(FRAMES) * (1 / RATE)
    table = np.rec.fromarrays([times, *inputs.T], names=["time", *unit.names("input")])
    result = fmpy.simulate_fmu(
        str(tmp_path), stop_time=FRAMES / RATE, output_interval=1 / RATE, input=table
    )
    got = np.column_stack([result[name] for name in unit.names("output")])
    np.testing.assert_allclose(got[1:], outputs, atol=1e-9)


@needs_linux_tools
@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_two_units_share_no_file_name_and_no_symbol(tmp_path, compiler):
    # FMPy's copy of the header ignores the prefix. The standard's applies it, as this one does.
    headers = shutil.copytree(HEADERS, tmp_path / "fmi")
    plain = "#define fmi2FullName(name) name"
    prefixed = """
        #define PASTE(a, b) a##b
        #define JOIN(a, b) PASTE(a, b)
        #define fmi2FullName(name) JOIN(FMI2_FUNCTION_PREFIX, name)"""
    text = (headers / "fmi2Functions.h").read_text("utf-8")
    (headers / "fmi2Functions.h").write_text(text.replace(plain, prefixed), "utf-8")
    names = {
        unpacked(tmp_path, made_layout(unit=unit)).coSimulation.modelIdentifier
        for unit in ("m/s", "mm/s")
    }
    flags = "-shared", "-fPIC", "-isystem", headers, "-o", "both.so"
    compile_c(compiler, *flags, *tmp_path.glob("sources/*.c"), folder=tmp_path)
    listing = subprocess.check_output(
        [require("nm"), "-g", "--defined-only", "both.so"], cwd=tmp_path, text=True
    )
    symbols = [line.split()[-1] for line in listing.splitlines()]
    assert len(names) == 2
    assert {symbol.partition("_fmi2")[0] for symbol in symbols if symbol[0] != "_"} == names
