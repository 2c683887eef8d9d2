"""Synthetic particle images of a known flow. They share no code with what they test."""

import numpy as np

_DENSITY = 0.05
_RADIUS = 0.9


def render(columns, rows, brightness, image_size, random):
    """A 16-bit image of Gaussian particles. Pixel (0, 0) has its centre at (0.5, 0.5)."""
    width, height = image_size

    def profile(centres, count):
        return np.exp(-0.5 * ((np.arange(count) + 0.5 - centres[:, None]) / _RADIUS) ** 2)

    image = (profile(rows, height).T * brightness) @ profile(columns, width)
    return (3000 + 9000 * image + random.normal(0, 60, image.shape)).astype(np.uint16)


def shifted_pair(shift, image_size, seed=0, lead=0.0):
    """Two images between which `shift(columns, rows)` moves the particles, in pixels.

    The shift is that at the fraction `lead` of a particle's way.
    """
    random = np.random.default_rng(seed)
    margin = 24
    extent = np.add(image_size, 2 * margin)
    count = int(_DENSITY * extent.prod())
    columns, rows = (random.random((count, 2)) * extent - margin).T
    brightness = random.uniform(0.5, 1, count)
    right, down = shift(columns, rows)
    columns, rows = columns - lead * right, rows - lead * down
    return (
        render(columns, rows, brightness, image_size, random),
        render(columns + right, rows + down, brightness, image_size, random),
    )


def filmed_pair(velocity, rig, seed, lead=0.0):
    """The rig's image pair of `velocity(x, y)`, for positions in mm and velocities in m/s."""

    def shift(columns, rows):
        u, v = velocity(rig.origin[0] + rig.scale[0] * columns, rig.origin[1] + rig.scale[1] * rows)
        millimetres = 1000 * rig.pulse_separation
        return u * millimetres / rig.scale[0], v * millimetres / rig.scale[1]

    return shifted_pair(shift, rig.image_size, seed, lead)


def dimmed(pair, peak_height, seed=0):
    """The pair under so much camera noise that a perfect match has this correlation."""
    random = np.random.default_rng(seed)
    noise = np.std(pair[0]) * np.sqrt(1 / peak_height - 1)
    return tuple(image + random.normal(0, noise, image.shape) for image in pair)


def with_reflections(pairs, strength=2.0):
    """The pairs under a static texture, which is brighter in the second images."""
    random = np.random.default_rng(7)
    texture = strength * np.std(pairs[0][0]) * random.uniform(0, 12**0.5, pairs[0][0].shape)
    return [
        tuple(
            np.minimum(image + gain * texture, 65535).astype(np.uint16)
            for image, gain in zip(pair, (1, 1.3), strict=True)
        )
        for pair in pairs
    ]
