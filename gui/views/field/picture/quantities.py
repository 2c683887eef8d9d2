"""The import preview takes `Quantity` from here."""

from resources.drawing.quantities import Quantity as Quantity
