"""Which of a folder's files are the snapshots, and which are images, logs and mean fields."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path

from io_formats import store
from io_formats.campaign.listing import (
    Batch,
    batches,
    folder_batch,
    groups_by_name,
    natural_order,
    some_of,
    subfolders,
    wildcard,
)
from io_formats.campaign.runs import Opened, Run, are_components, with_components_joined
from io_formats.errors import FileError
from io_formats.import_errors import AmbiguousImport, BadSnapshot, Question
from io_formats.import_options import ImportOptions
from io_formats.readers.names import is_statistic, words
from io_formats.readers.reading import NotSnapshots, Reading

# A series this many times longer than the others is taken without asking.
_DOMINANCE = 10
_DEEPEST_SUBFOLDER = 3


@dataclass(frozen=True, eq=False)
class _Group:
    """Files named alike, and a typical one of them or why there is none."""

    files: list[Path]
    model: Opened | None
    error: FileError | None = None

    @property
    def each(self) -> int:
        return len(self.model.recording) if self.model else 1

    @property
    def weight(self) -> int:
        return len(self.files) * self.each

    @property
    def ending(self) -> str:
        return self.files[0].suffix.lower()

    @property
    def is_foreign(self) -> bool:
        return isinstance(self.error, NotSnapshots)


@dataclass
class Finder:
    options: ImportOptions
    budget: int
    tick: Callable[[], None]
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    in_company: bool = False

    def runs(self, inputs: Sequence[str | Path]) -> list[Run]:
        found = batches(inputs)
        self.in_company = len(found) > 1 or any(len(batch.files) > 1 for batch in found)
        runs = with_components_joined([run for batch in found for run in self._required(batch)])
        asked, model = self.options.variables, runs[0].model
        if len(asked) > len(model.recording.components):
            raise FileError(
                model.path, f"holds only one of {', '.join(asked)}, and no file has the rest."
            )
        if len({run.files[0].resolve() for run in runs}) < len(runs):
            self.notes.append("An input is given twice, which flatters the cross-validated error.")
        return runs

    def open(self, path: Path, memo: dict[str, object] | None = None) -> Opened:
        shared = {} if memo is None else memo
        return Opened.of(
            Reading(path, self.options, self.budget, self.tick, shared, self.in_company)
        )

    def _required(self, batch: Batch) -> list[Run]:
        before = len(self.notes)
        if runs := self._runs_in(batch, 0):
            return runs
        if self.options.files and batch.files:
            raise FileError(batch.folder, f"has no snapshots that match '{self.options.files}'.")
        reasons = " ".join(self.notes[before:][:3])
        raise FileError(
            batch.folder,
            f"holds no snapshots. {reasons}".strip()
            if batch.files
            else "is empty of files that could be snapshots.",
        )

    def _runs_in(self, batch: Batch, depth: int) -> list[Run]:
        groups = [self._probed(files) for files in groups_by_name(self._wanted(batch))]
        if batch.named and groups and all(group.is_foreign for group in groups):
            raise groups[0].error or AssertionError
        data = [group for group in groups if not group.is_foreign]
        data = [group for group in data if not _named_as_extra(group)] or data
        if not data:
            self._report(groups, [])
            return (
                [] if batch.named or depth == _DEEPEST_SUBFOLDER else self._runs_below(batch, depth)
            )
        chosen = self._choose(batch, data, groups)
        self._report(groups, [path for group in chosen for path in group.files])
        runs = [run for group in chosen for run in self._as_runs(batch, group, len(chosen) > 1)]
        if batch.named:
            places = {path: place for place, path in enumerate(batch.files)}
            return sorted(runs, key=lambda run: places[run.files[0]])
        order = {path: place for place, path in enumerate(natural_order(r.files[0] for r in runs))}
        return sorted(runs, key=lambda run: order[run.files[0]])

    def _runs_below(self, batch: Batch, depth: int) -> list[Run]:
        """Programs keep their vectors in a folder of their own. A single such folder is meant."""
        found: dict[Path, list[Run] | FileError] = {}
        notes = self.notes
        for folder in subfolders(batch.folder):
            self.notes = []
            try:
                if runs := self._runs_in(folder_batch(folder), depth + 1):
                    found[folder] = runs
                    notes = [f"The snapshots were found in the folder {folder.name}.", *self.notes]
            except FileError as error:
                found[folder] = error
            if len(found) > 1:
                raise FileError(
                    batch.folder,
                    "holds no snapshots itself, but several folders that do, such as "
                    f"{' and '.join(path.name for path in found)}. Open one of them, or name "
                    "several as runs.",
                )
        self.notes = notes
        result = next(iter(found.values()), [])
        if isinstance(result, FileError):
            raise result
        return result

    def _wanted(self, batch: Batch) -> list[Path]:
        files, pattern = batch.files, (self.options.files or "").lower()
        if self.options.mask and len(files) > 1:
            mask = Path(self.options.mask)
            files = [
                path for path in files if path.name != mask.name or path.resolve() != mask.resolve()
            ]
        if not pattern:
            return files
        # The pattern that a question offers picks exactly that series, though it may match more.
        exact = [path for path in files if wildcard(path).lower() == pattern]
        return exact or [path for path in files if fnmatchcase(path.name.lower(), pattern)]

    def _probed(self, files: list[Path]) -> _Group:
        """Open a few, since the first may be the very one that is damaged or on another grid."""
        sample = dict.fromkeys(
            files[k] for k in (0, len(files) // 2, -1, len(files) // 4, -2 % len(files))
        )
        memo: dict[str, object] = {}
        models: list[Opened] = []
        errors: list[FileError] = []
        for path in sample:
            self.tick()
            try:
                opened = self.open(path, memo)
            except FileError as error:
                errors.append(error)
                if isinstance(error, AmbiguousImport) and not models:
                    return _Group(files, None, error)
                continue
            if agreed := next((model for model in models if _alike(model, opened)), None):
                return _Group(files, agreed)
            if len(opened.recording) > 1 and not models:
                return _Group(files, opened)
            models.append(opened)
        if models:
            return _Group(files, models[0])
        return _Group(files, None, min(errors, key=lambda error: isinstance(error, NotSnapshots)))

    def _choose(self, batch: Batch, data: list[_Group], groups: list[_Group]) -> list[_Group]:
        good = [group for group in data if group.model]
        worst = max((g for g in data if g.error), key=_size, default=None)
        if worst and worst.error and len(worst.files) > max((g.weight for g in good), default=0):
            raise worst.error
        heaviest = max(group.weight for group in good)
        series = [
            g for g in good if g.each == 1 and len(g.files) > 1 and _DOMINANCE * g.weight > heaviest
        ]
        stacked = [group for group in good if group.each > 1]
        if series and batch.named:
            return _with_named_singles(series, good) + stacked
        if series:
            return self._one_of(batch, {wildcard(group.files[0]): [group] for group in series})
        if not stacked:
            return _as_one_series(batch, good, groups)
        if not batch.named:
            originals = [g for g in stacked if g.model and g.model.recording.format != store.FORMAT]
            kinds: dict[str, list[_Group]] = {}
            for group in originals or stacked:
                kinds.setdefault(f"*{group.ending}", []).append(group)
            stacked = self._one_of(batch, kinds)
        self._require_sound(batch, stacked, groups)
        return stacked + [g for g in good if batch.named and g.each == 1]

    def _one_of(self, batch: Batch, offers: dict[str, list[_Group]]) -> list[_Group]:
        everything = [group for groups in offers.values() for group in groups]
        if len(offers) == 1 or self.options.files or _hold_components(everything):
            return everything
        labels = {
            pattern: some_of([path.name for group in groups for path in group.files], 2)
            for pattern, groups in offers.items()
        }
        asking = Reading(batch.folder, self.options, self.budget)
        return offers[asking.decide("files", "Which files are the snapshots?", labels, None)]

    def _require_sound(self, batch: Batch, stacked: list[_Group], groups: list[_Group]) -> None:
        """A run that cannot be read must not pass for a log."""
        endings = {group.ending for group in stacked}
        for group in groups:
            error, alike = group.error, group.ending in endings
            if error is None or (not batch.named and _named_as_extra(group)):
                continue
            if isinstance(error, AmbiguousImport):
                if batch.named or (alike and not _hold_components(stacked)):
                    raise error
            elif isinstance(error, NotSnapshots) and not (
                error.may_be_damaged and (alike or batch.named)
            ):
                continue
            elif (alike or batch.named) and not self.options.skip_bad:
                raise BadSnapshot(error.path, error.cause)

    def _as_runs(self, batch: Batch, group: _Group, several: bool) -> list[Run]:
        model, files = group.model, group.files
        if model and len(files) > 1 and group.each == 1:
            name = wildcard(files[0]) if several else batch.folder.resolve().name
            return [Run(name, [(path,) for path in files], model)]
        runs = []
        for path in files:
            try:
                runs.append(
                    Run(
                        path.name,
                        [(path,)],
                        model if model and model.path == path else self.open(path),
                    )
                )
            except FileError as error:
                self.notes.append(skipped(error, self.options))
        if (
            len(runs) > 2
            and model
            and not model.recording.has_coordinates
            and not self.options.axes
        ):
            self.notes.append(
                "Each file was taken as a run. If each is one snapshot, add --axes y,x."
            )
        return runs

    def _report(self, groups: list[_Group], taken: list[Path]) -> None:
        used = set(taken)
        by_reason: dict[str, list[str]] = {}
        for group in groups:
            if names := [path.name for path in group.files if path not in used]:
                by_reason.setdefault(_reason(group), []).extend(names)
        self.notes += [
            f"Skipped {some_of(names)} ({reason})." for reason, names in by_reason.items()
        ]


def skipped(error: FileError, options: ImportOptions) -> str:
    """The warning for a bad file that the user chose to skip. Otherwise the fault is raised."""
    if isinstance(error, AmbiguousImport):
        raise error
    if not options.skip_bad:
        raise BadSnapshot(error.path, error.cause) from error
    return f"Skipped {error.path.name}, which {error.cause}"


def _size(group: _Group) -> tuple[int, int]:
    try:
        return len(group.files), group.files[0].stat().st_size
    except OSError:
        return len(group.files), 0


def _alike(first: Opened, second: Opened) -> bool:
    one, other = first.recording, second.recording
    same_points = one.omits_points or one.plane.matches(other.plane)
    return same_points and (one.components, one.unit, len(one)) == (
        other.components,
        other.unit,
        len(other),
    )


def _hold_components(groups: list[_Group]) -> bool:
    return are_components([group.model for group in groups if group.model])


def _named_as_extra(group: _Group) -> bool:
    return group.each == 1 and (is_statistic(group.files[0].stem) or _is_mask(group))


def _is_mask(group: _Group) -> bool:
    return any(word.endswith("mask") for word in words(group.files[0].stem))


def _reason(group: _Group) -> str:
    if isinstance(group.error, NotSnapshots):
        return group.error.kind
    if _named_as_extra(group):
        return (
            "a mask, which --mask would apply"
            if _is_mask(group)
            else "named as a mean or another statistic"
        )
    if group.error and not isinstance(group.error, AmbiguousImport):
        return f"it {group.error.cause.rstrip('.')}"
    return "not part of the series"


def _with_named_singles(series: list[_Group], good: list[_Group]) -> list[_Group]:
    """A snapshot that the user named belongs to the series, whatever it is called."""
    first = series[0]
    singles = [
        g
        for g in good
        if g.weight == 1 and g.model and first.model and _alike(first.model, g.model)
    ]
    if len(series) > 1 or not singles:
        return series
    return [
        replace(first, files=natural_order(first.files + [group.files[0] for group in singles]))
    ]


def _as_one_series(batch: Batch, good: list[_Group], groups: list[_Group]) -> list[_Group]:
    """Single snapshots whose names have no pattern."""
    if _hold_components(good):
        return good
    ending = Counter(group.ending for group in good).most_common(1)[0][0]
    good = [group for group in good if batch.named or group.ending == ending]
    damaged = [
        group
        for group in groups
        if group.error and not group.is_foreign and not _named_as_extra(group)
        if batch.named or (group.ending == ending and not isinstance(group.error, AmbiguousImport))
    ]
    files = natural_order(path for group in good + damaged for path in group.files)
    return [replace(good[0], files=files)]
