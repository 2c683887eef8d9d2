"""The memory that the PODs of some snapshots and of their folds take."""

from dataclasses import dataclass, replace

from engine.base.memory import require_memory
from engine.data.subsets import SnapshotSubset
from engine.pod.eigen import krylov_bytes
from engine.pod.gap_filling import fill_modes

# Beside the modes themselves: the selector's copy, and the layout's.
_WORKING_COPIES = 3


@dataclass(frozen=True, eq=False)
class PodBudget:
    subset: SnapshotSubset
    folds: int
    has_gaps: bool

    def require(self, modes: int) -> None:
        job = f"A POD of {modes} modes on {len(self.subset):,} snapshots"
        require_memory(self._bytes(modes), self.subset.memory, job)

    def most_modes(self, limit: int) -> int:
        return next((k for k in range(limit, 0, -1) if self._bytes(k) <= self.subset.memory), 1)

    def folds_at_once(self, modes: int) -> int:
        spare = max(self.subset.memory - self._bytes(modes), 0)
        return 1 + spare // replace(self, folds=0)._bytes(modes)

    def _bytes(self, modes: int) -> int:
        snapshots, points, components = self.subset.shape
        modes, kept = min(modes, snapshots), 1 + self.folds
        fields, masks = modes * (kept + _WORKING_COPIES), 0
        if self.has_gaps:
            fields += (kept + 1) * fill_modes(snapshots, points) + kept * modes
            masks = 2 * snapshots * points // 8
        own = 8 * fields * points * components + masks + krylov_bytes(snapshots, modes)
        return own + self.subset.working_bytes
