/* A weak peak gives a reading if it agrees with what the clear peaks imply.
 *
 * It is chosen for agreeing, so it is no evidence that the rig sees a flow, or that the flow is
 * usual. A frame that is blind by its clear peaks takes none, and the novelty leaves them out. */
#pragma once

#include "../update.h"
#include "peaks.h"

/* Limits that the user states are applied as stated. */
#ifdef FEWPOINT_MIN_RATIO
#define FEWPOINT_TAKES_WEAK_PEAKS 0
#else
#define FEWPOINT_TAKES_WEAK_PEAKS 1
#endif

/* The squared distance of a failed window's readings from the repaired deviations, in standard
 * deviations. The covariance of the failed readings F, given the others, is the inverse of
 * P[F,F] = L D L'. One camera gives one or two components. */
static inline double fewpoint_weak_score(
    const fewpoint_failures *failures, const double *readings, const double *repaired, int window)
{
    double e[2] = {0.0, 0.0}, z[2][FEWPOINT_READINGS] = {{0.0}};
    const int count = FEWPOINT_MIN(failures->count, FEWPOINT_MOST_FAILURES);
    for (int c = 0; c < FEWPOINT_COMPONENTS; ++c) {
        const int i = window * FEWPOINT_COMPONENTS + c;
        e[c] = readings[i] - fewpoint_reading_mean[i] - repaired[i];
        for (int k = 0; k < count; ++k) { /* z is reading i's column of the inverse of L */
            const int reading = failures->readings[k];
            z[c][k] = reading == i;
            for (int j = 0; j < k; ++j) z[c][k] -= failures->columns[j][reading] * z[c][j];
        }
    }
    double uu = 0.0, uv = 0.0, vv = FEWPOINT_COMPONENTS == 1;
    for (int k = 0; k < count; ++k) {
        const double inverse = 1.0 / failures->pivots[k];
        uu += z[0][k] * z[0][k] * inverse;
        uv += z[0][k] * z[1][k] * inverse;
        vv += z[1][k] * z[1][k] * inverse;
    }
    const double rest = e[1] - uv / uu * e[0];
    return e[0] * e[0] / uu + rest * rest / (vv - uv / uu * uv);
}

/* Clear `failed` for the weak peaks that agree. This leaves the gate's memory as it is.
 * Returns the gate's distance of the clear peaks alone, or 0 without a gate. */
static inline double fewpoint_take_weak_peaks(
    fewpoint_state *state, const double *readings, unsigned char *failed)
{
    fewpoint_failures *failures = &state->failures;
    unsigned char rejected[FEWPOINT_SENSORS] = {0};
    double d[FEWPOINT_READINGS], limits[FEWPOINT_SENSORS]; /* the limits are squared */
    const fewpoint_intake intake = fewpoint_take_readings(failures, d, readings, failed);
    if (fewpoint_is_blind(&intake, rejected)) return 0.0; /* the novelty skips a blind frame */
#if FEWPOINT_HAS_GATE
    fewpoint_screening frame;
    frame.lost = intake.lost;
    fewpoint_predict(&state->gate, &frame, failures);
    fewpoint_screen(&frame, failures, d, rejected);
    fewpoint_reject_wild(&frame, rejected);
    for (int w = 0; w < FEWPOINT_SENSORS; ++w)
        limits[w] = FEWPOINT_WEAK_GATE_FRACTION * FEWPOINT_WEAK_GATE_FRACTION * frame.limits[w];
    const double *repaired = frame.repaired, distance = fewpoint_relative_distance(&frame, failures);
#else
    failures->precision = fewpoint_reading_precision;
    fewpoint_fill(failures, d);
    for (int w = 0; w < FEWPOINT_SENSORS; ++w)
        limits[w] = FEWPOINT_WEAK_UNGATED_LIMIT * FEWPOINT_WEAK_UNGATED_LIMIT;
    const double *repaired = d, distance = 0.0;
#endif
    if (fewpoint_is_blind(&intake, rejected) || fewpoint_too_many(failures)) return distance;
    for (int w = 0; w < FEWPOINT_SENSORS; ++w) {
        if (state->peaks[w].status == FEWPOINT_PEAK_WEAK
            && fewpoint_weak_score(failures, readings, repaired, w) <= limits[w]) {
            state->peaks[w].status = FEWPOINT_PEAK_VALID;
            failed[w] = 0;
        }
    }
    return distance;
}
