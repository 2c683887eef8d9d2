"""Turns the engine's results into the values that the field view draws."""

from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats
from engine.data import derived
from engine.data.plane import Plane
from engine.data.snapshots import Snapshots
from engine.data.units import velocity_factor
from engine.design.estimates import Estimates, FrameEstimate, Origin
from engine.design.results import Spectrum, Survey
from engine.layout import Layout
from gui.views.field.picture.frames import sample_rows
from gui.views.field.picture.legend import Legend, Picture
from resources.drawing.colour_scale import ColourScale
from resources.drawing.extent import is_image
from resources.drawing.quantities import (
    KINDS,
    KINDS_WITHOUT_VARIABLE,
    SPEED,
    VORTICITY,
    Quantity,
    default_variable,
    has_speed,
    velocities,
)
from resources.wording import with_unit


@dataclass(frozen=True, eq=False)
class Fields:
    """The data and the results for one plane. Any of them may be missing."""

    snapshots: Snapshots | None = None
    samples: tuple[Floats, ...] = ()
    survey: Survey | None = None
    spectrum: Spectrum | None = None
    layout: Layout | None = None
    amplitudes: Floats | None = None
    """(m, r): the layout's own estimates, which are shown where `estimates` has none."""
    estimates: Estimates | None = None
    missing: str = ""
    """If the layout is not yet cross-validated, the words for those values, such as "pending"."""

    def consistent(self) -> "Fields":
        """A copy without results that belong to other data, which remain until new ones arrive."""
        snapshots, survey = self.snapshots, self.survey
        spectrum, layout, amplitudes = self.spectrum, self.layout, self.amplitudes
        if snapshots is not None and layout is not None and not _matches(layout, snapshots):
            layout = None
        known = replace(self, layout=layout)
        points, names = len(known.plane or ()), known._components("snapshot")
        if survey and (len(survey.mean) != points or not set(survey.components) <= set(names)):
            survey = None
        known = replace(known, survey=survey)
        if spectrum and spectrum.modes.shape[:2] != (points, len(known._components("mean"))):
            spectrum = None
        shape = (self.frame_count, layout.mode_count) if layout else None
        if amplitudes is not None and amplitudes.shape != shape:
            amplitudes = None
        estimates = self.estimates
        if estimates and not (layout and estimates.layout.estimator is layout.estimator):
            estimates = None
        return replace(known, spectrum=spectrum, amplitudes=amplitudes, estimates=estimates)

    @property
    def plane(self) -> Plane | None:
        source = self._source
        return None if source is None else source.plane

    @property
    def frame_count(self) -> int:
        return 0 if self.snapshots is None else len(self.snapshots)

    @property
    def has_target(self) -> bool:
        """Whether the layout estimates something else, so that its modes are not of this plane."""
        return self.layout is not None and self.layout.target is not None

    @property
    def mode_count(self) -> int:
        source = self.spectrum or (None if self.has_target else self.layout)
        return source.modes.shape[2] if source else 0

    @property
    def kinds(self) -> tuple[str, ...]:
        """The keys of `KINDS` that can be shown."""
        ready = {
            "snapshot": self.frame_count,
            "fluctuation": self.frame_count and (self.survey or self.layout),
            "mean": self.survey or self.layout,
            "rms": self.survey,
            "mode": self.mode_count,
            "valid": self.survey,
            "expected_error": self.layout and not self.has_target,
        }
        return tuple(kind for kind in KINDS if ready[kind])

    def variables(self, kind: str, comparing: bool) -> tuple[str, ...]:
        if kind in KINDS_WITHOUT_VARIABLE or self.plane is None:
            return ()
        names = self._components(kind, comparing)
        has_vorticity = {"u", "v"} <= set(names) and kind != "rms" and is_image(self.plane)
        return tuple(
            dict.fromkeys(names + (SPEED,) * has_speed(names) + (VORTICITY,) * has_vorticity)
        )

    def nearest_to(self, wanted: Quantity, comparing: bool) -> Quantity:
        """The quantity most like `wanted` that can be shown."""
        kind = wanted.kind if wanted.kind in self.kinds else self.kinds[0]
        choices = self.variables(kind, comparing)
        default = default_variable(kind, self._components(kind, comparing))
        variable = wanted.variable if wanted.variable in choices else default
        return Quantity(kind, variable, max(min(wanted.mode, self.mode_count), 1))

    def pictures(
        self,
        quantity: Quantity,
        comparing: bool,
        scale: ColourScale,
        index: int,
        frame: Floats | None,
    ) -> tuple[Picture, ...]:
        """One picture, or three to compare. `frame` is the snapshot at `index`."""
        if frame is None or not quantity.varies_in_time:
            return (self._time_independent(quantity),)
        measured = self._measured(quantity, frame, comparing)
        if not comparing:
            return (measured,)
        measured = replace(measured, title="Measured")
        if (estimate := self._estimate(index)) is None:
            return measured, Picture("Reconstructed", None), Picture("Difference", None)
        estimated = self._time_dependent(quantity, estimate.field, comparing)
        origin = f" ({estimate.origin.value})" if estimate.origin else ""
        difference = _difference(measured, estimated, scale)
        chosen = self._chosen(quantity, frame, comparing)
        if (
            error := derived.relative_error(chosen, estimate.field, estimate.mean, estimate.weights)
        ) is not None:
            value = self.missing or f"{error:#.3g}"
            difference = replace(difference, title=f"{difference.title} · error {value}")
        return measured, replace(estimated, title=f"Reconstructed{origin}"), difference

    def legend(
        self, quantity: Quantity, comparing: bool, scale: ColourScale | None = None
    ) -> Legend:
        """The legend for all snapshots. Without a `scale`, one is chosen from the samples."""
        if quantity.kind == "valid":
            return Legend(scale or ColourScale(0, 100), with_unit(quantity.caption, "%"), "%")
        if quantity.varies_in_time:
            pictures = [self._measured(quantity, frame, comparing) for frame in self.samples]
        else:
            pictures = [self._time_independent(quantity)]
        scale = scale or self._scale_for(pictures, quantity.signed)
        vector_unit = None if quantity.kind == "mode" or self._source is None else self._source.unit
        unit = vector_unit
        if unit and self._is_derived_vorticity(quantity, comparing):
            unit = self._vorticity_unit[1]
        lengths = [derived.speed(each.vectors) for each in pictures if each.vectors is not None]
        return Legend(
            scale,
            with_unit(self._caption(quantity, comparing), unit),
            unit,
            _reference_length(np.array(lengths)),
            vector_unit,
            self._difference_scale(quantity, scale) if comparing else None,
        )

    def _caption(self, quantity: Quantity, comparing: bool) -> str:
        """The quantity's name. Of data with three velocities, it says which make the speed."""
        names = self._components("snapshot")
        if quantity.variable != SPEED or SPEED in names or len(velocities(names)) < 3:
            return quantity.caption
        used = ", ".join(self._speed_components(quantity.kind, comparing))
        return f"{quantity.caption} [{used}]"

    def _speed_components(self, kind: str, comparing: bool) -> tuple[str, ...]:
        """Those of the design if it has a speed, so that every view shows the same one."""
        shown = velocities(self._components(kind, comparing))
        designed = velocities(self._components("mean", comparing))
        return designed if kind == "snapshot" and has_speed(designed) else shown

    def _estimate(self, index: int) -> FrameEstimate | None:
        layout = self.layout
        if self.estimates and (estimate := self.estimates.frame(index)):
            return None if np.isnan(estimate.field).all() else estimate
        if layout is None or self.amplitudes is None:
            return None
        if self.estimates and layout.estimator.depends_on_time:
            return None  # The design's step skips this snapshot, and so would the rig.
        field, mean = layout.field(self.amplitudes[index]), self._mean(comparing=True)
        weights = None if layout.weights is None else layout.on_plane(layout.weights)
        return FrameEstimate(field, mean, Origin.TRAINING if self.missing else None, weights)

    def _difference_scale(self, quantity: Quantity, scale: ColourScale) -> ColourScale:
        assert self.snapshots is not None
        sampled = zip(sample_rows(self.snapshots), self.samples, strict=True)
        differences = [self.pictures(quantity, True, scale, *each)[-1] for each in sampled]
        known = [picture for picture in differences if picture.values is not None]
        if not known:
            return scale
        found = self._scale_for(known, signed=True)
        return ColourScale(0.0, found.high) if scale.low >= 0 else found

    def _scale_for(self, pictures: list[Picture], signed: bool = False) -> ColourScale:
        values = np.array([picture.values for picture in pictures])
        # Points that are seldom valid are often wrong, so they must not set the colour range.
        if self.survey and self.survey.in_field.any():
            values = values[:, self.survey.in_field]
        return ColourScale.covering(values, signed)

    @property
    def _source(self) -> Snapshots | Layout | None:
        return self.layout if self.snapshots is None else self.snapshots

    def _components(self, kind: str, comparing: bool = False) -> tuple[str, ...]:
        source: Survey | Snapshots | Layout | None
        if (comparing and self.layout) or (kind == "mode" and self.spectrum is None):
            source = self.layout
        elif kind == "snapshot":
            source = self._source
        else:
            source = self.survey or self.layout or self._source
        return () if source is None else source.components

    def _mean(self, comparing: bool = False) -> Floats:
        if self.layout and (comparing or self.survey is None):
            target = self.layout.target
            return target.sensed_mean if target else self.layout.on_plane(self.layout.mean)
        assert self.survey is not None
        return self.survey.mean

    def _chosen(self, quantity: Quantity, frame: Floats, comparing: bool) -> Floats:
        """The columns of a snapshot that the quantity is made from."""
        names = self._components("snapshot")
        return frame[:, [names.index(name) for name in self._components(quantity.kind, comparing)]]

    def _measured(self, quantity: Quantity, frame: Floats, comparing: bool) -> Picture:
        return self._time_dependent(quantity, self._chosen(quantity, frame, comparing), comparing)

    def _time_dependent(self, quantity: Quantity, field: Floats, comparing: bool) -> Picture:
        if quantity.kind == "fluctuation":
            field = field - self._mean(comparing)
        return self._picture(quantity, field, comparing)

    def _time_independent(self, quantity: Quantity) -> Picture:
        survey, layout, mode = self.survey, self.layout, quantity.mode - 1
        if quantity.kind == "valid" and survey:
            return Picture("", 100 * survey.valid_fraction)
        if quantity.kind == "rms" and survey:
            return replace(self._picture(quantity, survey.rms), vectors=None)
        if quantity.kind == "expected_error" and layout:
            title = self.missing and f"The expected error is {self.missing}"
            return Picture(title, layout.on_plane(layout.expected_error))
        if quantity.kind == "mode" and self.spectrum:
            percent = 100 * self.spectrum.energy[mode]
            title = f"Mode {quantity.mode}: {percent:.3g} % of the fluctuation energy"
            return replace(self._picture(quantity, self.spectrum.modes[:, :, mode]), title=title)
        if quantity.kind == "mode" and layout:
            return self._picture(quantity, layout.on_plane(layout.modes[:, :, mode]))
        return self._picture(quantity, self._mean())

    def _picture(self, quantity: Quantity, field: Floats, comparing: bool = False) -> Picture:
        names = self._components(quantity.kind, comparing)
        in_plane = [names.index(name) for name in ("u", "v") if name in names]
        vectors = field[:, in_plane] if len(in_plane) == 2 else None
        if quantity.variable in names:
            values = field[:, names.index(quantity.variable)]
        elif quantity.variable == SPEED:
            used = self._speed_components(quantity.kind, comparing)
            values = derived.speed(field[:, [name in used for name in names]])
        else:
            assert self.plane is not None and self.plane.grid is not None and vectors is not None
            vorticity = derived.vorticity(vectors[:, 0], vectors[:, 1], self.plane.grid)
            values = vorticity if quantity.kind == "mode" else vorticity * self._vorticity_unit[0]
        return Picture("", values, vectors)

    def _is_derived_vorticity(self, quantity: Quantity, comparing: bool) -> bool:
        stored = self._components(quantity.kind, comparing)
        return quantity.variable == VORTICITY and VORTICITY not in stored

    @property
    def _vorticity_unit(self) -> tuple[float, str | None]:
        """The factor that converts a velocity gradient to the vorticity unit, and that unit."""
        assert self._source is not None
        velocity, position = self._source.unit, self._source.plane.unit
        if (factor := velocity_factor(position, velocity)) is not None:
            return 1 / factor, "1/s"
        return 1.0, f"{velocity} per {position}" if velocity and position else None


def _matches(layout: Layout, snapshots: Snapshots) -> bool:
    same_points = layout.plane is snapshots.plane or layout.plane.matches(snapshots.plane)
    return same_points and set(layout.components) <= set(snapshots.components)


def _difference(measured: Picture, estimated: Picture, scale: ColourScale) -> Picture:
    """Measured minus estimated, or the size of that if the quantity's `scale` has no sign."""
    assert measured.values is not None and estimated.values is not None
    values, vectors = measured.values - estimated.values, None
    if measured.vectors is not None and estimated.vectors is not None:
        vectors = measured.vectors - estimated.vectors
    if scale.low >= 0:
        return Picture("|Difference|", np.abs(values), vectors)
    return Picture("Difference", values, vectors)


def _reference_length(lengths: Floats) -> float:
    finite = lengths[np.isfinite(lengths)]
    return float(np.percentile(finite[:: len(finite) // 20_000 | 1], 97)) if len(finite) else 0.0
