"""Small synthetic runs, written as a PIV program would write them."""

import numpy as np


def write_run(folder, seed=0, snapshots=40, columns=16, rows=10):
    """Travelling waves with noise, on a grid 2 mm apart: one text file a snapshot."""
    random = np.random.default_rng(seed)
    x, y = (axis.ravel() for axis in np.meshgrid(2.0 * np.arange(columns), 2.0 * np.arange(rows)))
    folder.mkdir(parents=True)
    for time in range(snapshots):
        u, v = 0.02 * random.standard_normal((2, len(x)))
        for wave in range(1, 9):
            phase = 0.11 * wave * x - (0.37 + 0.01 * seed) * wave * time
            envelope = np.exp(-(((y - 2 * wave) / 6) ** 2)) / wave
            u, v = u + envelope * np.cos(phase), v + envelope * np.sin(phase)
        table, header = np.column_stack([x, y, 5 + u, v]), "x [mm]\ty [mm]\tu [m/s]\tv [m/s]"
        np.savetxt(folder / f"B{time:04d}.txt", table, "%.5f", "\t", header=header, comments="")
    return folder


def write_stack(path, seed=0, snapshots=24, columns=8):
    """A run of random vectors in one file."""
    u, v = np.random.default_rng(seed).standard_normal((2, snapshots, 5, columns))
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savez(path, x=np.arange(columns), y=np.arange(5), u=u + seed, v=v)
    return path
