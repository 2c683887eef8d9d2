import numpy as np
from scipy.signal import correlate

from resources.example import synthetic_wake
from resources.example_images import ExampleCamera


def test_the_particles_move_as_the_vectors_say_and_the_airfoil_is_dark():
    wake, camera = synthetic_wake(), ExampleCamera()
    first, second = camera.pair(7)
    assert first.shape == (896, 1536) and np.array_equal(second, camera.pair(7)[1])
    corners, masked = wake.rig.window_corners(wake.plane.points), np.isnan(wake.frame(7)[:, 0])
    assert np.median([first[top + 16, left + 16] for left, top in corners[masked]]) < 15
    differences = []
    for point in np.flatnonzero(~masked)[::97]:
        left, top = corners[point]
        a, b = (image[top : top + 32, left : left + 32].astype(float) for image in (first, second))
        plane = correlate(b - b.mean(), a - a.mean())
        down, right = np.subtract(np.unravel_index(plane.argmax(), plane.shape), 31)
        # 1 m/s for 60 microseconds is 0.48 pixels of 0.125 mm, and v points up the image.
        differences.append(np.abs(0.48 * wake.frame(7)[point] - (right, -down)).max())
    assert np.mean(np.array(differences) < 0.8) > 0.9
