"""Files to a target: signals at the instants of the snapshots, or another field."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from engine.base.errors import FewpointError, SettingsError
from engine.base.memory import default_budget
from engine.base.notices import Notice, Remedy
from engine.base.options import options_of
from engine.base.progress import Progress, Step, silent
from engine.data.signals import Signals, TargetData
from engine.data.snapshots import Snapshots
from engine.data.source import Source
from io_formats.campaign.listing import batches
from io_formats.campaign.loading import EXAMPLE, is_example, load
from io_formats.campaign.targets.alignment import at_snapshots, doubts_about_field
from io_formats.campaign.targets.columns import SignalColumn, SignalTable, signal_table
from io_formats.campaign.targets.recognising import signal_columns
from io_formats.campaign.targets.target_input import FIELD, SIGNALS, TargetInput
from io_formats.common.errors import FileError
from io_formats.common.import_options import ImportOptions
from io_formats.readers.core.checksums import checksum
from io_formats.readers.core.context import ReadContext
from io_formats.readers.core.names import Label

_STAGE = "Reading the target"


def load_target(
    target: TargetInput,
    snapshots: Snapshots,
    progress: Progress = silent,
    memory: int | None = None,
) -> TargetData:
    """Read a target that has one row, or one snapshot, for each of the sensed snapshots.

    Its `source.warnings` say what was assumed.
    An error with `answers` asks what the files hold, or how they are to be read.
    """
    try:
        tables = read_tables(target, snapshots, progress, memory or default_budget())
        if not tables:
            return _field(target, snapshots, progress, memory)
    except FewpointError as error:
        error.remedy = error.remedy and _for_target(error.remedy)
        error.answers = tuple(map(_for_target, error.answers))
        raise
    signals = signals_from(tables, snapshots, target)
    if target.inputs == (EXAMPLE,):
        from resources.example import LIFT_SOURCE

        return replace(signals, source=replace(LIFT_SOURCE, warnings=signals.source.warnings))
    return signals


def signals_from(
    tables: Sequence[SignalTable],
    snapshots: Snapshots,
    target: TargetInput,
    are_commands: bool = False,
) -> Signals:
    """The signals of one table, or of one table for each run, at the instants of the snapshots."""
    first = tables[0]
    tables = [_in_order_of(first, table) for table in tables]
    values, low_pass, notes = at_snapshots(
        tables, snapshots, target.start, target.low_pass, are_commands
    )
    notes = [*(_of_target(note) for table in tables for note in table.notes), *notes]
    digest = checksum([repr(first.signals).encode(), values.tobytes()])
    names = tuple(table.path.name for table in tables)
    source = Source("Signals", names, digest, warnings=tuple(notes))
    return Signals(values, first.signals, source, low_pass)


def _in_order_of(first: SignalTable, table: SignalTable) -> SignalTable:
    if set(table.signals) != set(first.signals):
        raise FileError(table.path, f"has other signals or units than {first.path.name}.")
    order = list(map(table.signals.index, first.signals))
    return replace(table, signals=first.signals, values=table.values[:, order])


def field_from(field: Snapshots, snapshots: Snapshots) -> Snapshots:
    """A field as the target of these snapshots, with a warning if its instants seem to differ."""
    warnings = [_of_target(warning).about("In the target") for warning in field.source.warnings]
    warnings += doubts_about_field(field, snapshots) if len(field) == len(snapshots) else ()
    return replace(field, source=replace(field.source, warnings=tuple(warnings)))


def _for_target(remedy: Remedy) -> Remedy:
    """The target has import options of its own."""
    is_import_option = remedy.changes.keys() & options_of(ImportOptions).keys()
    return remedy.within("predict_options") if is_import_option else remedy


def _of_target(note: Notice) -> Notice:
    return Notice("target-input", note, _for_target(note.remedy)) if note.remedy else note


def read_tables(
    target: TargetInput,
    snapshots: Snapshots,
    progress: Progress,
    budget: int,
    keep_constant: bool = False,
) -> list[SignalTable]:
    """The target's tables, or none if it is a field."""
    if target.kind == FIELD:
        return []
    keeps = target.options.keep_fill_values
    if is_example(target.inputs):
        return [
            signal_table(Path(target.inputs[0]), _example_columns(target), target.variables, keeps)
        ]
    found = batches(target.inputs)
    paths, lengths = [path for batch in found for path in batch.files], snapshots.run_lengths
    # More files than runs are a series of snapshots.
    if target.kind != SIGNALS and (len(paths) > len(lengths) or not found[0].named):
        return []
    if not paths:
        raise FileError(target.inputs[0], "holds no table of signals.")
    tables = []
    for index, path in enumerate(paths):
        step = Step(_STAGE, index, len(paths))
        context = ReadContext(path, target.options, budget, partial(progress, step))
        expected = lengths[index] if len(paths) == len(lengths) else len(snapshots)
        if (columns := signal_columns(context, target, expected)) is None:
            return []
        table = signal_table(path, columns, target.variables, keeps, keep_constant, len(paths) > 1)
        tables.append(replace(table, notes=(*context.notes, *table.notes)))
        target = replace(target, kind=SIGNALS)
    return tables


def _example_columns(target: TargetInput) -> list[SignalColumn]:
    """The lift of the first example, or the commands of the actuated one."""
    from resources.actuated_flow import JET, training_commands
    from resources.example import LIFT, synthetic_lift

    is_lift = target.inputs == (EXAMPLE,)
    signal, values = (LIFT, synthetic_lift()) if is_lift else (JET, training_commands())
    label = Label(signal.name, signal.name, signal.unit)
    return [SignalColumn(label, len(values), lambda: values, "column 1")]


def _field(
    target: TargetInput, snapshots: Snapshots, progress: Progress, memory: int | None
) -> Snapshots:
    if target.start is not None:
        raise SettingsError(
            "A start time is for a table of signals, but the target is a field.",
            Remedy.giving("predict_start"),
        )
    options = replace(target.options, variables=target.variables or target.options.variables)
    field = load(target.inputs, options, progress, memory)
    if len(field) != len(snapshots):
        raise FileError(
            target.inputs[0],
            f"is a field of {len(field):,} snapshots, but the data has {len(snapshots):,}. They "
            "must be recorded at the same instants.",
        )
    return field_from(field, snapshots)
