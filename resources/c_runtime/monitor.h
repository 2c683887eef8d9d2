/* The monitor: whether a controller may act on a frame's estimate. It changes no estimate.
 *
 * The manual's page on real readings gives the rule. */
#pragma once

#include "arithmetic.h"
#include "layout_data.h"

typedef struct {
    int started;
    int blind_count; /* rises in a blind frame, and falls in any other */
    double novelty;
} fewpoint_monitor;

/* Whether the amplitudes are finite, and no longer than their limit. */
static inline int fewpoint_plausible(const double *amplitudes)
{
    const double limit = fewpoint_amplitude_limit[0];
    return fewpoint_dot(amplitudes, amplitudes, FEWPOINT_MODES) <= limit * limit;
}

/* Returns whether the frame is usable. `distance` is the gate's, or 0 without one. */
static inline int fewpoint_run_monitor(
    fewpoint_monitor *monitor, int blind, double distance, const double *amplitudes)
{
    double novelty = monitor->started ? monitor->novelty : FEWPOINT_HAS_GATE;
    if (!blind) {
        if (distance < FEWPOINT_UNUSUAL_FLOW)
            novelty = FEWPOINT_MIN(novelty, FEWPOINT_NOVELTY_ALARM);
        novelty = (1.0 - FEWPOINT_GATE_ADAPTATION) * novelty + FEWPOINT_GATE_ADAPTATION * distance;
    }
    monitor->blind_count = blind ? FEWPOINT_MIN(monitor->blind_count + 1, FEWPOINT_BLIND_FRAMES)
                                 : FEWPOINT_MAX(monitor->blind_count - 1, 0);
    if (monitor->blind_count == FEWPOINT_BLIND_FRAMES || !fewpoint_plausible(amplitudes))
        novelty = FEWPOINT_MAX(novelty, FEWPOINT_NOVELTY_ALARM);
    monitor->novelty = FEWPOINT_HAS_GATE || novelty >= FEWPOINT_UNUSUAL_FLOW ? novelty : 0.0;
    monitor->started = 1;
    return !blind && novelty < FEWPOINT_UNUSUAL_FLOW;
}
