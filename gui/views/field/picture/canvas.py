"""The picture of the field: one or three panels that share a zoom."""

from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import QPoint, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QPainter

from engine.base.arrays import Floats
from engine.data.plane import Plane
from gui.support import theme
from gui.views.common.drawing import pen
from gui.views.common.plot import Plot
from gui.views.common.projection import Projection, bounds_of, is_profile
from gui.views.field.picture.arrangement import Arrangement, arrange
from gui.views.field.picture.axes_frame import AxesFrame
from gui.views.field.picture.legend import Legend, Picture
from gui.views.field.picture.marks import Marks
from gui.views.field.picture.overlay import MARGIN, SMALL_PANEL, Overlay
from gui.views.field.picture.panel import Panel, Underlay, profile_range
from gui.views.field.picture.particle_image import ParticleImage
from resources.drawing.camera import bounds_with_camera, shows_camera
from resources.drawing.colour_scale import ColourScale

_ZOOM_RANGE = (0.25, 2000.0)
_STRETCHED_ASPECT = 2.2


class FieldCanvas(Plot):
    """Draws the field and its marks. `Gestures` handles the mouse and the keys."""

    def __init__(self) -> None:
        super().__init__("Field")
        self.plane: Plane | None = None
        self.pictures: tuple[Picture, ...] = ()
        self.legend = Legend(ColourScale(0, 1), "")
        self.marks = Marks()
        self.panels = Arrangement((QRect(0, 0, 8, 8),))
        self.projection = Projection((0, 0), (1, -1), 8, 8)
        self._fitted = self.projection
        self._fitted_bounds: Floats = np.zeros((2, 2))
        self._y_down = self._stretched = self._arrows = self._profile = False
        self._whole_camera = False
        self._image: ParticleImage | None = None
        self._opacity = 1.0
        self._panel: Panel | None = None
        self._overlay: Overlay | None = None
        self._drawn_ratio = 0.0
        self._axes_frame = AxesFrame(self.scene())
        self.setMinimumSize(260, 160)
        self._restyle()
        theme.on_change(self._restyle)

    def show_pictures(
        self, plane: Plane | None, pictures: tuple[Picture, ...], legend: Legend
    ) -> None:
        """Show one picture per panel. The zoom is kept if the points are the same."""
        old = self.plane
        same = plane is old or (plane is not None and old is not None and plane.matches(old))
        new_count, new_legend = len(pictures) != len(self.pictures), legend != self.legend
        self.plane, self.pictures, self.legend = plane, pictures, legend
        if new_count or new_legend or plane is not old:
            self._arrange(keep_zoom=same)
        self.viewport().update()

    def mark(self, **changes: Any) -> None:
        """Change some fields of the `Marks`."""
        underlay = self._underlay
        self.marks = replace(self.marks, **changes)
        self._overlay = None
        moved = False
        if self.plane is not None and changes.keys() & {"rig", "show_camera"}:
            moved = not np.array_equal(self._bounds(), self._fitted_bounds)
        if moved or underlay != self._underlay:
            self._arrange(keep_zoom=False)
        self.viewport().update()

    def set_y_down(self, y_down: bool) -> None:
        self._y_down = y_down
        self._arrange(keep_zoom=True)

    def set_stretched(self, stretched: bool) -> None:
        """Use different x and y scales, so that a very thin field fills the view."""
        self._stretched = stretched
        self._arrange(keep_zoom=False)

    def set_whole_camera(self, whole: bool) -> None:
        """Fit the camera's image into the view with the field, however far away it is."""
        self._whole_camera = whole
        self._arrange(keep_zoom=False)

    def set_arrows(self, shown: bool) -> None:
        self._arrows = shown
        self.viewport().update()

    def set_image(self, image: ParticleImage | None) -> None:
        self._image = image
        self._arrange(keep_zoom=False)

    def set_field_opacity(self, opacity: float) -> None:
        """Set the opacity of the field over a particle image, from 0 to 1."""
        self._opacity = opacity
        self.viewport().update()

    @property
    def image_mismatch(self) -> str | None:
        return self._image.mismatch(self.marks.rig) if self._image else None

    @property
    def has_camera(self) -> bool:
        """Whether the camera's image has a known place on the plane shown."""
        return self.plane is not None and shows_camera(self.plane, self.marks.rig)

    def fit(self) -> None:
        self._set_projection(self._fitted)

    def pan(self, pixels: Floats) -> None:
        self._set_projection(self.projection.panned(pixels * (1, not self._profile)))

    def zoom(self, factor: float, pixel: Floats | None = None) -> None:
        """Magnify about a pixel of a panel, by default its middle."""
        wanted = float(np.clip(self._magnification * factor, *_ZOOM_RANGE)) / self._magnification
        if pixel is None:
            pixel = np.array([self.projection.width, self.projection.height]) / 2
        self._set_projection(
            self.projection.zoomed((wanted, 1.0 if self._profile else wanted), pixel)
        )

    def reveal(self, position: Floats) -> None:
        """Pan to a position if it is outside the view."""
        if not self.projection.contains(self.projection.to_pixels(position)):
            self.pan((self.projection.centre - position) * self.projection.scale)

    def panel_near(self, point: QPointF) -> int:
        offsets = [QRectF(frame).center() - point for frame in self.panels.frames]
        return int(np.argmin([offset.manhattanLength() for offset in offsets]))

    def pixel_in(self, panel: int, point: QPointF) -> Floats:
        """A point of the widget, in the pixels of one panel."""
        inside = point - QPointF(self.panels.frames[panel].topLeft())
        return np.array([inside.x(), inside.y()])

    def point_of(self, position: Floats, panel: int = 0) -> QPoint:
        """Where a position is drawn in the widget."""
        x, y = np.floor(self.projection.to_pixels(np.asarray(position))).astype(int).tolist()
        return self.panels.frames[panel].topLeft() + QPoint(x, y)

    def sensor_at(self, panel: int, pixel: Floats) -> int | None:
        return self.overlay.sensor_at(pixel, self._numbered(panel))

    @property
    def overlay(self) -> Overlay:
        if self._overlay is None:
            marks = replace(self.marks, show_camera=self.marks.show_camera and self.has_camera)
            self._overlay = Overlay(marks, self.projection, self.devicePixelRatioF())
        return self._overlay

    @property
    def panel(self) -> Panel:
        assert self.plane is not None
        if self._panel is None:
            ratio = self.devicePixelRatioF()
            self._panel = Panel(self.plane, self.projection, ratio, self._underlay)
        return self._panel

    def arrange(self) -> None:
        self._arrange(keep_zoom=True)

    def drawForeground(self, painter: QPainter, exposed: QRectF) -> None:
        if self.plane is None:
            return
        if self._drawn_ratio != self.devicePixelRatioF():  # Moved to another screen.
            self._drawn_ratio, self._panel, self._overlay = self.devicePixelRatioF(), None, None
        titles = [picture.title for picture in self.pictures]
        self._axes_frame.draw(painter, self.panels, titles)
        for panel in range(len(self.pictures)):
            self._draw_panel(painter, panel)
        if self._arrows and self.legend.arrow_length and not self._profile:
            self._axes_frame.draw_reference_arrow(painter, self.panels, self.legend)

    def _draw_panel(self, painter: QPainter, panel: int) -> None:
        frame, picture = self.panels.frames[panel], self.pictures[panel]
        painter.save()
        painter.setClipRect(frame)
        painter.translate(frame.topLeft())
        self.panel.draw(painter, picture, self.legend.of_panel(panel), self._arrows, self._opacity)
        if self.marks.placing and (candidates := self.candidates) is not None:
            self.panel.shade_excluded(painter, candidates)
        painter.restore()
        if picture.values is None:
            painter.setPen(pen(theme.colours().muted))
            painter.drawText(frame, Qt.AlignmentFlag.AlignCenter, "No estimate yet")
        else:
            image = self.overlay.image(self._numbered(panel))
            painter.drawImage(frame.topLeft() - QPoint(MARGIN, MARGIN), image)

    def _numbered(self, panel: int) -> bool:
        """Whether a panel shows sensor numbers. Of three, the last does if it is large."""
        count = len(self.pictures)
        return count == 1 or (panel == count - 1 and self.projection.width > SMALL_PANEL)

    @property
    def candidates(self) -> np.ndarray | None:
        """Where a sensor may go, if that is known for the plane shown."""
        known = self.marks.candidates
        return known if known is not None and len(known) == len(self.plane or ()) else None

    @property
    def _magnification(self) -> float:
        return self.projection.scale[0] / self._fitted.scale[0]

    @property
    def _underlay(self) -> Underlay | None:
        placed = self._image is not None and self.image_mismatch is None
        return Underlay(self._image, self.marks.rig) if self._image and placed else None

    def _bounds(self) -> Floats:
        """The minimum and the maximum corner (2, 2) of the area that fitting shows."""
        assert self.plane is not None
        bounds = bounds_of(self.plane)
        if self.marks.show_camera and self.has_camera:
            bounds = bounds_with_camera(self.plane, self.marks.rig, self._whole_camera)
        if (underlay := self._underlay) and not is_profile(self.plane):
            corners = np.vstack([bounds, underlay.image.corners(underlay.rig)])
            bounds = np.array([corners.min(axis=0), corners.max(axis=0)])
        return bounds

    def _arrange(self, keep_zoom: bool) -> None:
        if self.plane is None:
            self._axes_frame.hide()
            self._panel = None
            return
        bounds = self._fitted_bounds = self._bounds()
        self._profile = is_profile(self.plane)
        x_extent, y_extent = np.ptp(bounds, axis=0)
        y_range = profile_range(self.legend.scale) if self._profile else tuple(bounds[:, 1])
        margins = self._axes_frame.margins(y_range, self.legend)
        space = self.viewport().size(), margins, self._axes_frame.title_height
        stretched, aspect = self._stretched or self._profile, x_extent / y_extent
        if stretched:
            aspect = _STRETCHED_ASPECT * len(self.pictures)
            aspect = aspect if x_extent >= y_extent else 1 / aspect
        self.panels = arrange(len(self.pictures), aspect, *space)

        zoomed = keep_zoom and self.projection != self._fitted
        centre, magnification = self.projection.centre, self._magnification
        width, height = self.panels.frames[0].width(), self.panels.frames[0].height()
        self._fitted = Projection.fitting(bounds, width, height, self._y_down)
        if stretched:
            down = 1 if self._y_down and not self._profile else -1
            self._fitted = replace(self._fitted, scale=(width / x_extent, down * height / y_extent))
        self.projection = replace(self._fitted, centre=centre) if zoomed else self._fitted
        if zoomed:
            self.zoom(magnification)
        else:
            self.fit()

    def _set_projection(self, projection: Projection) -> None:
        self.projection, self._panel, self._overlay = projection, None, None
        if self.plane is not None:
            self._axes_frame.place(self.panels, self.plane, self.projection, self.legend)
        self.viewport().update()

    def _restyle(self) -> None:
        self.setBackground(theme.colours().base)
        self._panel = None
