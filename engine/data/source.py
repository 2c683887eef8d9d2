"""What data is called, and where it came from."""

from dataclasses import dataclass

from engine.base.notices import Notice


@dataclass(frozen=True)
class Signal:
    name: str
    unit: str | None = None

    @property
    def heading(self) -> str:
        """The name and the unit, as a table's column has them."""
        return f"{self.name} [{self.unit}]" if self.unit else self.name


@dataclass(frozen=True)
class Source:
    """Where snapshots came from, for the record."""

    format: str = "array"
    names: tuple[str, ...] = ()
    """The name of each run's file or folder, without its parents."""
    checksum: str | None = None
    """`sha256:` and a digest that changes when the input's content does."""
    synthetic: bool = False
    warnings: tuple[Notice, ...] = ()
    """What was skipped or assumed in reading."""


def joint_checksum(source: Source, target: Source | None) -> str | None:
    """One checksum for the sensed data and, if there is one, the target."""
    return source.checksum if target is None else f"{source.checksum} {target.checksum}"
