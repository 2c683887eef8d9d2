"""The inputs and outputs of a layout's FMI unit, under names that differ from each other."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.data.plane import describe_position
from engine.estimation.monitor import UNUSUAL_FLOW
from engine.layout import Layout
from resources.wording import counted, printable

_TIME = "time"  # hosts record it beside the variables


@dataclass(frozen=True)
class Variable:
    name: str
    causality: str
    start: float | bool
    description: str
    unit: str | None = None


def fmu_variables(layout: Layout) -> list[Variable]:
    """In the order of their value references, which resources/c_runtime/fmu.c relies on."""
    commands, amplitudes, monitor = _commands(layout), _amplitudes(layout), _monitor()
    taken = {_TIME, *(variable.name for variable in (*commands, *amplitudes, *monitor))}
    readings = _readings(layout, taken)
    signals = _signals(layout, taken | {reading.name for reading in readings})
    return [*readings, *commands, *amplitudes, *signals, *monitor]


def _readings(layout: Layout, taken: set[str]) -> list[Variable]:
    ranks = [str(rank) for rank in range(1, len(layout.sensors) + 1)]
    stems = _distinct(layout.components, ranks, taken)
    places = [
        f"at {describe_position(point)} {layout.plane.unit or ''}".strip()
        for point in layout.sensor_points
    ]
    channels = [f"the channel {name}" for name in layout.plane.channels_at(layout.sensors)]
    means = layout.estimator.reading_mean.reshape(len(ranks), -1).tolist()
    return [
        Variable(
            f"{stem}{rank}",
            "input",
            mean,
            f"{component} of sensor {rank}, {place}. NaN if it has failed",
            layout.unit,
        )
        for rank, place, sensor_means in zip(ranks, channels or places, means, strict=True)
        for component, stem, mean in zip(layout.components, stems, sensor_means, strict=True)
    ]


def _commands(layout: Layout) -> list[Variable]:
    term, latency = layout.estimator.command, layout.estimator.latency
    means = term.mean.tolist() if term else []
    when = "during this step" if latency < 2 else f"{counted(latency - 1, 'step')} after this one"
    return [
        Variable(f"c{number}", "input", mean, f"The command {each.name}, to act {when}", each.unit)
        for number, (each, mean) in enumerate(zip(layout.commands, means, strict=True), 1)
    ]


def _amplitudes(layout: Layout) -> list[Variable]:
    # The modes of a field have no unit. Signals are scaled before their modes are found.
    unit = None if layout.signals else layout.estimated.unit
    return [
        Variable(f"a{mode}", "output", 0.0, f"The amplitude of mode {mode}{_ahead(layout)}", unit)
        for mode in range(1, layout.mode_count + 1)
    ]


def _signals(layout: Layout, taken: set[str]) -> list[Variable]:
    names = _distinct([signal.name for signal in layout.signals], [""], taken)
    return [
        Variable(
            names[index],
            "output",
            float(layout.mean[index, 0]),
            f"The estimate of {signal.name}{_ahead(layout)}",
            signal.unit,
        )
        for index, signal in enumerate(layout.signals)
    ]


def _monitor() -> list[Variable]:
    novelty = (
        "About 1 for the training flow, or 0 without a gate. "
        f"From {UNUSUAL_FLOW:g} on, the flow is unusual or the rig is blind"
    )
    return [
        Variable("novelty", "output", 0.0, novelty),
        Variable("usable", "output", False, "Whether a controller may act on the outputs"),
    ]


def _ahead(layout: Layout) -> str:
    latency = layout.estimator.latency
    return f", {counted(latency, 'frame')} after the readings" if latency else ""


def _distinct(names: Sequence[str], endings: Sequence[str], taken: set[str]) -> list[str]:
    """The names on one line, with `_` added until none is taken with any of the endings."""
    wanted = [printable(name).strip() or "_" for name in names]
    stems, taken = [], set(taken)
    for own in wanted:
        stem = own
        while any(stem + end in taken for end in endings) or (stem != own and stem in wanted):
            stem += "_"
        taken.update(stem + end for end in endings)
        stems.append(stem)
    return stems
