/* The monitor: whether a controller may act on a frame's estimate. It changes no estimate.
 *
 * The manual's page on real readings gives the rule. */
#pragma once

#include "arithmetic.h"
#include "layout_data.h"

typedef struct {
    int started;
    int blind_count; /* rises in a frame that has lost most windows, and falls in any other */
    double novelty;
} fewpoint_monitor;

/* Whether the amplitudes are finite, and no longer than their limit. */
static inline int fewpoint_plausible(const double *amplitudes)
{
    const double limit = fewpoint_amplitude_limit[0];
    return fewpoint_dot(amplitudes, amplitudes, FEWPOINT_MODES) <= limit * limit;
}

/* Returns whether the frame is usable. `missing` windows had failed or were rejected, and
 * `distance` is the gate's, or 0 without one. */
static inline int fewpoint_run_monitor(
    fewpoint_monitor *monitor, int missing, double distance, const double *amplitudes)
{
    const int blind = 2 * missing > FEWPOINT_SENSORS;
    double novelty = monitor->started ? monitor->novelty : FEWPOINT_HAS_GATE;
    if (missing < FEWPOINT_SENSORS) {
        novelty = FEWPOINT_MIN(novelty, FEWPOINT_NOVELTY_MEMORY * FEWPOINT_MAX(distance, 1.0));
        novelty += FEWPOINT_GATE_ADAPTATION * (distance - novelty);
    }
    monitor->blind_count = blind ? FEWPOINT_MIN(monitor->blind_count + 1, FEWPOINT_BLIND_FRAMES)
                                 : FEWPOINT_MAX(monitor->blind_count - 1, 0);
    if (monitor->blind_count == FEWPOINT_BLIND_FRAMES || !fewpoint_plausible(amplitudes))
        novelty = FEWPOINT_MAX(novelty, FEWPOINT_NOVELTY_ALARM);
    monitor->novelty = FEWPOINT_HAS_GATE || novelty >= FEWPOINT_UNUSUAL_FLOW ? novelty : 0.0;
    monitor->started = 1;
    return !blind && novelty < FEWPOINT_UNUSUAL_FLOW;
}
