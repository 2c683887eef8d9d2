/* A sparse-processing PIV layout for C99 and C++, written by $program.
 *
$about
 *
 * A rig's loop:
 *
 *     static fewpoint_state state;
 *     fewpoint_reset(&state);
 *     for (;;) {
 *         double readings[FEWPOINT_READINGS];
 *         ... measure sensor i: its readings start at readings[i * FEWPOINT_COMPONENTS] ...
 *         const double *amplitudes = fewpoint_update(&state, readings, NULL);
 *     }
 *
 * The field is mean + modes * amplitudes; both are in the .json, .h5 and .mat exports.
 * This code allocates no memory and calls no library.
 */

#ifndef $guard
#define $guard

#include <float.h>
#include <stddef.h>

#if defined(__GNUC__)
#define FEWPOINT_DATA static const __attribute__((unused))
#else
#define FEWPOINT_DATA static const
#endif

$definitions

/* A frame with f failed readings costs about f^3 / 6 more multiplications. If more readings than
 * this fail, reading_mean replaces them. Define it lower to limit the time and the memory. */
#ifndef FEWPOINT_MOST_FAILURES
#define FEWPOINT_MOST_FAILURES FEWPOINT_READINGS
#endif

$arrays

typedef struct {
    double amplitudes[FEWPOINT_MODES];
    double history[FEWPOINT_HISTORY][FEWPOINT_READINGS]; /* ring buffer: readings minus mean */
    int newest;
    /* Workspace. */
    double previous[FEWPOINT_MODES];
    int lost[FEWPOINT_READINGS];
    double solution[FEWPOINT_MOST_FAILURES + 1];
    double factor[FEWPOINT_MOST_FAILURES + 1][FEWPOINT_MOST_FAILURES + 1];
} fewpoint_state;

/* Call before the first frame, and after any break in the recording. */
static inline void fewpoint_reset(fewpoint_state *state)
{
    for (int i = 0; i < FEWPOINT_MODES; ++i) state->amplitudes[i] = 0.0;
    for (int k = 0; k < FEWPOINT_HISTORY; ++k)
        for (int i = 0; i < FEWPOINT_READINGS; ++i) state->history[k][i] = 0.0;
    state->newest = 0;
}

#if FEWPOINT_HAS_SHIFTS
/* Store the readings of a sensor (0 is rank 1) from its particle shift in pixels. */
static inline void fewpoint_set_shift(double *readings, int sensor, double right, double down)
{
    for (int c = 0; c < FEWPOINT_COMPONENTS; ++c) {
        const int axis = fewpoint_component_axes[c];
        readings[sensor * FEWPOINT_COMPONENTS + c] =
            fewpoint_pixel_to_velocity[axis] * (axis == 0 ? right : down);
    }
}
#endif

static inline double fewpoint_dot(const double *a, const double *b, int count)
{
    double sum = 0.0;
    for (int i = 0; i < count; ++i) sum += a[i] * b[i];
    return sum;
}

/* Replace the failed deviations d[F], which are zero, by their expected value given the good ones:
 * solve P[F,F] d[F] = -P[F,G] d[G] through P[F,F] = L D L', where P is reading_precision. */
static inline void fewpoint_fill(fewpoint_state *state, double *d, int count)
{
    const int *lost = state->lost;
    double *x = state->solution;
    for (int i = 0; i < count; ++i) {
        const double *precision = fewpoint_reading_precision[lost[i]];
        double *row = state->factor[i];
        for (int j = 0; j < i; ++j)
            row[j] = precision[lost[j]] - fewpoint_dot(row, state->factor[j], j);
        row[i] = precision[lost[i]];
        for (int j = 0; j < i; ++j) {
            const double scaled = row[j];
            row[j] = scaled / state->factor[j][j];
            row[i] -= scaled * row[j];
        }
        x[i] = -fewpoint_dot(precision, d, FEWPOINT_READINGS) - fewpoint_dot(row, x, i);
    }
    for (int i = count - 1; i >= 0; --i) {
        x[i] /= state->factor[i][i];
        for (int j = i + 1; j < count; ++j) x[i] -= state->factor[j][i] * x[j];
        d[lost[i]] = x[i];
    }
}

/* Take one frame's readings and return its FEWPOINT_MODES amplitudes, stored in the state.
 *
 * A reading has failed if it is NaN or infinite, or if `failed`, which may be NULL, is not zero
 * for its sensor. Under -ffast-math a NaN is not detected: use `failed`. */
static inline const double *fewpoint_update(
    fewpoint_state *state, const double *readings, const unsigned char *failed)
{
    state->newest = (state->newest + 1) % FEWPOINT_HISTORY;
    double *d = state->history[state->newest];
    int count = 0;
    for (int i = 0; i < FEWPOINT_READINGS; ++i) {
        const int good = !(failed && failed[i / FEWPOINT_COMPONENTS])
                         && readings[i] >= -DBL_MAX && readings[i] <= DBL_MAX;
        d[i] = good ? readings[i] - fewpoint_reading_mean[i] : 0.0;
        if (!good) state->lost[count++] = i;
    }
    if (count <= FEWPOINT_MOST_FAILURES) fewpoint_fill(state, d, count);

    for (int i = 0; i < FEWPOINT_MODES; ++i) {
        state->previous[i] = state->amplitudes[i];
        state->amplitudes[i] = 0.0;
    }
#if FEWPOINT_HAS_FEEDBACK
    for (int i = 0; i < FEWPOINT_MODES; ++i)
        state->amplitudes[i] = fewpoint_dot(fewpoint_feedback[i], state->previous, FEWPOINT_MODES);
#endif
    for (int j = 0; j < FEWPOINT_LAGS; ++j) {
        const int past = (state->newest + FEWPOINT_HISTORY - fewpoint_lags[j]) % FEWPOINT_HISTORY;
        for (int i = 0; i < FEWPOINT_MODES; ++i)
            state->amplitudes[i] +=
                fewpoint_dot(fewpoint_gains[j][i], state->history[past], FEWPOINT_READINGS);
    }
    return state->amplitudes;
}

#endif
