/* The gate: readings that the other readings make implausible are treated as failed.
 *
 * The manual's page on real readings gives the rule. Scores and limits are squared here, so that
 * no square root, and so no library, is needed. */
#pragma once

#include "failed_readings.h"

/* Residuals are scaled down to this size, which is far beyond every limit, before squaring. */
#define FEWPOINT_HUGE_RESIDUAL 1e100

typedef struct {
    int started;
    int steady_frames;                  /* in a row, without a window that stayed missing */
    int missing_for[FEWPOINT_SENSORS];  /* frames in a row in which it failed or was rejected */
    int rejected_for[FEWPOINT_SENSORS]; /* rejections since it was last accepted */
    double tolerance[FEWPOINT_SENSORS]; /* the factor on the squared limit, where above 1 */
    double past[FEWPOINT_GATE_PREDICTION_FRAMES][FEWPOINT_READINGS]; /* deviations, newest first */
#ifdef FEWPOINT_COMMANDS
    double driven[FEWPOINT_READINGS]; /* the commands' part of this frame's prediction */
#endif
} fewpoint_gate;

/* The gate's work on one frame. */
typedef struct {
    double expected[FEWPOINT_READINGS]; /* the deviations that earlier frames predict */
    double repaired[FEWPOINT_READINGS]; /* the deviations, with the missing ones replaced */
    double limits[FEWPOINT_SENSORS];
    double scores[FEWPOINT_SENSORS];
    const unsigned char *lost; /* by window, whether a reading had failed before the gate */
} fewpoint_screening;

/* Set the expected deviations, the limits, and the precision matrix that goes with them. */
static inline void fewpoint_predict(
    const fewpoint_gate *gate, fewpoint_screening *frame, fewpoint_failures *failures)
{
    const double *limits = fewpoint_gate_limits;
    fewpoint_clear(frame->expected, sizeof frame->expected);
    failures->precision = fewpoint_reading_precision;
#if FEWPOINT_GATE_PREDICTS
    if (gate->steady_frames >= FEWPOINT_GATE_PREDICTION_FRAMES) {
        limits = fewpoint_gate_prediction_limits;
        failures->precision = fewpoint_gate_prediction_precision;
#ifdef FEWPOINT_COMMANDS
        for (int i = 0; i < FEWPOINT_READINGS; ++i) frame->expected[i] = gate->driven[i];
#endif
        for (int j = 0; j < FEWPOINT_GATE_PREDICTION_FRAMES; ++j)
            for (int i = 0; i < FEWPOINT_READINGS; ++i)
                frame->expected[i] += fewpoint_dot(
                    fewpoint_gate_prediction_gains[j][i], gate->past[j], FEWPOINT_READINGS);
    }
#endif
    for (int w = 0; w < FEWPOINT_SENSORS; ++w)
        frame->limits[w] = limits[w] * limits[w] * FEWPOINT_MAX(gate->tolerance[w], 1.0);
}

/* g' B^-1 g over a window's good readings. g is its part of P e, and B its block of P after the
 * failed readings are eliminated. `good` is 0 for those. */
static inline double fewpoint_window_score(
    const fewpoint_failures *failures, const double *residuals, const double *good, int window)
{
    const int first = window * FEWPOINT_COMPONENTS;
    double pulls[FEWPOINT_COMPONENTS], block[FEWPOINT_COMPONENTS][FEWPOINT_COMPONENTS], score = 0.0;
    for (int i = 0; i < FEWPOINT_COMPONENTS; ++i) {
        const double *row = failures->precision[first + i];
        pulls[i] = fewpoint_dot(row, residuals, FEWPOINT_READINGS);
        for (int j = 0; j < FEWPOINT_COMPONENTS; ++j) {
            block[i][j] = row[first + j];
            for (int k = 0; k < failures->factorised && k < FEWPOINT_MOST_FAILURES; ++k) {
                const double *column = failures->columns[k] + first;
                block[i][j] -= failures->pivots[k] * column[i] * column[j];
            }
        }
    }
    for (int i = 0; i < FEWPOINT_COMPONENTS; ++i) {
        if (good[first + i] <= 0.0 || block[i][i] <= 0.0) continue;
        score += pulls[i] * (pulls[i] / block[i][i]);
        for (int j = i + 1; j < FEWPOINT_COMPONENTS; ++j) {
            const double factor = block[j][i] / block[i][i];
            pulls[j] -= factor * pulls[i];
            for (int k = i + 1; k < FEWPOINT_COMPONENTS; ++k) block[j][k] -= factor * block[i][k];
        }
    }
    return score;
}

/* Repair and score the deviations d. Returns the window to reject next, or -1 for none.
 *
 * It starts from d each time: subtracting a huge reading's effect would leave its round-off. */
static inline int fewpoint_judge(
    fewpoint_screening *frame, fewpoint_failures *failures, const double *d)
{
    double residuals[FEWPOINT_READINGS], largest = FEWPOINT_HUGE_RESIDUAL;
    for (int i = 0; i < FEWPOINT_READINGS; ++i) frame->repaired[i] = d[i];
    fewpoint_zero_failed(failures, frame->repaired);
    fewpoint_clear(frame->scores, sizeof frame->scores);
    if (fewpoint_too_many(failures)) return -1;

    for (int i = 0; i < FEWPOINT_READINGS; ++i) residuals[i] = d[i] - frame->expected[i];
    fewpoint_zero_failed(failures, residuals);
    for (int i = 0; i < FEWPOINT_READINGS; ++i)
        if (residuals[i] > largest || residuals[i] < -largest)
            largest = FEWPOINT_MAX(residuals[i], -residuals[i]);
    const double scale = FEWPOINT_HUGE_RESIDUAL / largest;
    for (int i = 0; i < FEWPOINT_READINGS; ++i) residuals[i] *= scale;
    fewpoint_fill(failures, residuals);
    for (int k = 0; k < failures->count; ++k) {
        const int i = failures->readings[k];
        frame->repaired[i] = frame->expected[i] + residuals[i] / scale;
    }

    /* A wrong window raises its neighbours' scores too, but never above its own. */
    int worst = -1;
    double highest = 0.0, good[FEWPOINT_READINGS];
    for (int i = 0; i < FEWPOINT_READINGS; ++i) good[i] = 1.0;
    fewpoint_zero_failed(failures, good);
    for (int w = 0; w < FEWPOINT_SENSORS; ++w) {
        frame->scores[w] = fewpoint_window_score(failures, residuals, good, w);
        if (frame->scores[w] > frame->limits[w] && frame->scores[w] > highest) {
            highest = frame->scores[w];
            worst = w;
        }
    }
    return worst;
}

static inline void fewpoint_fail_window(fewpoint_failures *failures, int window)
{
    for (int i = window * FEWPOINT_COMPONENTS; i < (window + 1) * FEWPOINT_COMPONENTS; ++i) {
        int k = 0;
        while (k < failures->count && failures->readings[k] != i) ++k;
        if (k == failures->count && k < FEWPOINT_READINGS)
            failures->readings[failures->count++] = i;
    }
}

/* Reject windows one by one. If more than half would go, the flow has changed, and none does. */
static inline void fewpoint_screen(fewpoint_screening *frame, fewpoint_failures *failures,
                                   const double *d, unsigned char *rejected)
{
    const int failed = failures->count;
    int measured = 0, worst;
    for (int w = 0; w < FEWPOINT_SENSORS; ++w) measured += !frame->lost[w];
    fewpoint_clear(rejected, FEWPOINT_SENSORS);
    for (int count = 0; (worst = fewpoint_judge(frame, failures, d)) >= 0; ++count) {
        if (count == FEWPOINT_MAX(measured / 2, 1)) {
            fewpoint_clear(rejected, FEWPOINT_SENSORS);
            failures->count = failures->factorised = failed;
            fewpoint_judge(frame, failures, d);
            return;
        }
        rejected[worst] = 1;
        fewpoint_fail_window(failures, worst);
    }
}

/* If a score is far beyond its limit even so, the frame is no flow at all. Reject all of it, and
 * return 1. */
static inline int fewpoint_reject_wild(fewpoint_screening *frame, unsigned char *rejected)
{
    int wild = 0;
    for (int w = 0; w < FEWPOINT_SENSORS; ++w)
        wild |= frame->scores[w] > FEWPOINT_GATE_MAX_TOLERANCE * frame->limits[w];
    if (!wild) return 0;
    for (int w = 0; w < FEWPOINT_SENSORS; ++w) rejected[w] = !frame->lost[w];
    for (int i = 0; i < FEWPOINT_READINGS; ++i) frame->repaired[i] = frame->expected[i];
    return 1;
}

/* A single rejection changes no tolerance, so spurious vectors do not open the gate. */
static inline void fewpoint_adapt(
    fewpoint_gate *gate, const fewpoint_screening *frame, const unsigned char *rejected)
{
    for (int w = 0; w < FEWPOINT_SENSORS; ++w) {
        double tolerance = gate->tolerance[w];
        const double in_use = FEWPOINT_MAX(tolerance, 1.0);
        if (rejected[w]) {
            gate->rejected_for[w] = FEWPOINT_MIN(gate->rejected_for[w] + 1, FEWPOINT_GATE_PATIENCE);
            if (gate->rejected_for[w] == FEWPOINT_GATE_PATIENCE) tolerance = 2.0 * in_use;
        } else if (frame->lost[w]) {
            tolerance += FEWPOINT_GATE_ADAPTATION * (1.0 - tolerance);
        } else {
            const double ratio = FEWPOINT_MIN(frame->scores[w] / frame->limits[w], 1.0);
            const double target = FEWPOINT_GATE_HEADROOM * ratio * in_use;
            tolerance += FEWPOINT_GATE_ADAPTATION * (target - tolerance);
            gate->rejected_for[w] = 0;
        }
        gate->tolerance[w] = FEWPOINT_MIN(tolerance, FEWPOINT_GATE_MAX_TOLERANCE);
    }
}

/* Keep the frame for the next predictions. */
static inline void fewpoint_remember(
    fewpoint_gate *gate, const fewpoint_screening *frame, const unsigned char *rejected)
{
    int steady = FEWPOINT_MIN(gate->steady_frames + 1, FEWPOINT_GATE_PREDICTION_FRAMES);
    for (int j = FEWPOINT_GATE_PREDICTION_FRAMES - 1; j >= 0; --j)
        for (int i = 0; i < FEWPOINT_READINGS; ++i)
            gate->past[j][i] = j ? gate->past[j - 1][i] : frame->repaired[i];
    for (int w = 0; w < FEWPOINT_SENSORS; ++w) {
        const int missing = frame->lost[w] || rejected[w];
        const int longer = FEWPOINT_MIN(gate->missing_for[w] + 1, FEWPOINT_GATE_PATIENCE);
        gate->missing_for[w] = missing ? longer : 0;
        if (gate->missing_for[w] == FEWPOINT_GATE_PATIENCE) steady = 0;
    }
    gate->steady_frames = steady;
}

static inline double fewpoint_squared_distance(
    const double (*precision)[FEWPOINT_READINGS], const double *d)
{
    double distance = 0.0;
    for (int i = 0; i < FEWPOINT_READINGS; ++i)
        distance += d[i] * fewpoint_dot(precision[i], d, FEWPOINT_READINGS);
    return distance;
}

/* The squared Mahalanobis distance of a repaired frame, over its value for the training flow. */
static inline double fewpoint_relative_distance(
    const fewpoint_screening *frame, const fewpoint_failures *failures)
{
    const double distance = fewpoint_squared_distance(fewpoint_reading_precision, frame->repaired)
                            / fewpoint_gate_typical_distance[0];
#if defined(FEWPOINT_COMMANDS) && FEWPOINT_GATE_PREDICTS
    /* A controller is meant to change the flow. Only what was not foreseen is unusual. */
    if (failures->precision == fewpoint_gate_prediction_precision) {
        double e[FEWPOINT_READINGS];
        for (int i = 0; i < FEWPOINT_READINGS; ++i) e[i] = frame->repaired[i] - frame->expected[i];
        const double surprise = fewpoint_squared_distance(failures->precision, e) / FEWPOINT_READINGS;
        return FEWPOINT_MIN(distance, surprise);
    }
#endif
    (void)failures;
    return distance;
}

/* Replace the failed and the implausible entries of a frame's deviations d. Returns their
 * relative distance. */
static inline double fewpoint_run_gate(fewpoint_gate *gate, fewpoint_failures *failures,
                                       const unsigned char *lost, double *d,
                                       unsigned char *rejected)
{
    fewpoint_screening frame;
    if (!gate->started) {
        for (int w = 0; w < FEWPOINT_SENSORS; ++w) gate->tolerance[w] = 1.0;
        gate->started = 1;
    }
    frame.lost = lost;
    fewpoint_predict(gate, &frame, failures);
    fewpoint_screen(&frame, failures, d, rejected);
    if (!fewpoint_reject_wild(&frame, rejected)) fewpoint_adapt(gate, &frame, rejected);
    for (int i = 0; i < FEWPOINT_READINGS; ++i) d[i] = frame.repaired[i];
    fewpoint_remember(gate, &frame, rejected);
    return fewpoint_relative_distance(&frame, failures);
}
