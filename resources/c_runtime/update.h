/* From a frame's readings to its mode amplitudes. This part calls no library. */
#pragma once

#include "state.h"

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

#ifdef FEWPOINT_COMMANDS
/* Call after every frame, also a skipped or an unusable one, with the FEWPOINT_COMMANDS values that
 * the actuators get because of it. They act from FEWPOINT_LATENCY frames later, for one frame.
 *
 * Without this call, or if a value is not finite, the next frame is not usable. */
static inline void fewpoint_set_commands(fewpoint_state *state, const double *commands)
{
    for (int i = 0; i < FEWPOINT_COMMANDS; ++i)
        if (!(commands[i] >= -DBL_MAX && commands[i] <= DBL_MAX)) return;
    for (int i = 0; i < FEWPOINT_COMMANDS; ++i)
        state->commands.past[state->commands.newest][i] = commands[i] - fewpoint_command_mean[i];
    state->commands.awaited = 0;
}

/* Start a frame, and give the gate its part. Returns whether the last frame's commands came. */
static inline int fewpoint_take_commands(fewpoint_state *state)
{
    const int known = fewpoint_advance_commands(&state->commands);
#if FEWPOINT_GATE_PREDICTS
    fewpoint_clear(state->gate.driven, sizeof state->gate.driven);
    for (int j = 0; j < FEWPOINT_GATE_PREDICTION_FRAMES; ++j)
        fewpoint_add_commands(state->gate.driven, FEWPOINT_READINGS,
                              fewpoint_gate_prediction_command_gains[j],
                              fewpoint_past_commands(&state->commands, FEWPOINT_LATENCY + 1 + j));
#endif
    return known;
}
#endif

/* a[k] = feedback a[k-1] + the sum over j of gains[j] d[k - lags[j]], and the same of commands */
static inline void fewpoint_filter(fewpoint_state *state)
{
    const double *past[FEWPOINT_LAGS];
    for (int j = 0; j < FEWPOINT_LAGS; ++j) {
        const int frame = state->newest + FEWPOINT_HISTORY - fewpoint_lags[j];
        past[j] = state->history[frame % FEWPOINT_HISTORY];
    }
    for (int i = 0; i < FEWPOINT_MODES; ++i) state->previous[i] = state->amplitudes[i];
    for (int i = 0; i < FEWPOINT_MODES; ++i) {
        fewpoint_sum sum = {{0.0}};
#if FEWPOINT_HAS_FEEDBACK
        fewpoint_add_products(&sum, fewpoint_feedback[i], state->previous, FEWPOINT_MODES);
#endif
        for (int j = 0; j < FEWPOINT_LAGS; ++j)
            fewpoint_add_products(&sum, fewpoint_gains[j][i], past[j], FEWPOINT_READINGS);
        state->amplitudes[i] = fewpoint_total(&sum);
    }
#ifdef FEWPOINT_COMMANDS
    for (int j = 0; j < FEWPOINT_COMMAND_LAGS; ++j)
        fewpoint_add_commands(state->amplitudes, FEWPOINT_MODES, fewpoint_command_gains[j],
                              fewpoint_past_commands(&state->commands, fewpoint_command_lags[j]));
#endif
}

/* A frame's readings, sorted into good and failed ones. */
typedef struct {
    unsigned char lost[FEWPOINT_SENSORS]; /* by window, whether a reading has failed */
    double motion; /* negative if the good readings are too short to be a flow */
} fewpoint_intake;

/* Set the deviations d, and list the failed ones. */
static inline fewpoint_intake fewpoint_take_readings(
    fewpoint_failures *failures, double *d, const double *readings, const unsigned char *failed)
{
    fewpoint_intake intake = {{0}, 0.0};
    failures->count = failures->factorised = 0;
    for (int i = 0; i < FEWPOINT_READINGS; ++i) {
        const int good = !(failed && failed[i / FEWPOINT_COMPONENTS])
                         && readings[i] >= -DBL_MAX && readings[i] <= DBL_MAX;
        d[i] = good ? readings[i] - fewpoint_reading_mean[i] : 0.0;
        if (good) {
            const double still = fewpoint_still_fraction[0] * fewpoint_reading_mean[i];
            intake.motion += readings[i] * readings[i] - still * still;
            continue;
        }
        failures->readings[failures->count++] = i;
        intake.lost[i / FEWPOINT_COMPONENTS] = 1;
    }
    return intake;
}

static inline int fewpoint_is_blind(const fewpoint_intake *intake, const unsigned char *rejected)
{
    int missing = 0;
    for (int w = 0; w < FEWPOINT_SENSORS; ++w) missing += intake->lost[w] || rejected[w];
    return 2 * missing > FEWPOINT_SENSORS || intake->motion < 0.0;
}

/* Returns 0 if the last frame's commands never came. */
static inline int fewpoint_start_frame(fewpoint_state *state)
{
    state->newest = (state->newest + 1) % FEWPOINT_HISTORY;
#ifdef FEWPOINT_COMMANDS
    return fewpoint_take_commands(state);
#else
    return 1;
#endif
}

/* `clear_distance` takes the place of the gate's distance in the novelty, unless it is NULL. */
static inline const double *fewpoint_finish_frame(
    fewpoint_state *state, const double *readings, const unsigned char *failed, int has_commands,
    const double *clear_distance)
{
    fewpoint_failures *failures = &state->failures;
    double *d = state->history[state->newest];
    const fewpoint_intake intake = fewpoint_take_readings(failures, d, readings, failed);
#if FEWPOINT_HAS_GATE
    const double distance =
        fewpoint_run_gate(&state->gate, failures, intake.lost, d, state->rejected);
#else
    const double distance = 0.0;
    failures->precision = fewpoint_reading_precision;
    fewpoint_fill(failures, d);
#endif
    fewpoint_filter(state);
    state->usable =
        fewpoint_run_monitor(&state->monitor, fewpoint_is_blind(&intake, state->rejected),
                             clear_distance ? *clear_distance : distance, state->amplitudes);
    state->novelty = state->monitor.novelty;
    if (!has_commands) {
        state->usable = 0;
        state->novelty = FEWPOINT_MAX(state->novelty, FEWPOINT_NOVELTY_ALARM);
    }
    return state->amplitudes;
}

/* Take one frame's readings and return its FEWPOINT_MODES amplitudes, stored in the state.
 *
 * A reading has failed if it is NaN or infinite, or if `failed`, which may be NULL, is not zero
 * for its sensor. Under -ffast-math a NaN is not detected: use `failed`. */
static inline const double *fewpoint_update(
    fewpoint_state *state, const double *readings, const unsigned char *failed)
{
    return fewpoint_finish_frame(state, readings, failed, fewpoint_start_frame(state), NULL);
}

/* Take a frame that never came, so that the estimator's time goes on. All its readings fail. */
static inline const double *fewpoint_skip(fewpoint_state *state)
{
    unsigned char failed[FEWPOINT_SENSORS];
    for (int w = 0; w < FEWPOINT_SENSORS; ++w) failed[w] = 1;
#if FEWPOINT_HAS_IMAGES && FEWPOINT_USE_IMAGES
    fewpoint_clear(state->peaks, sizeof state->peaks);
    for (int w = 0; w < FEWPOINT_SENSORS; ++w) state->peaks[w].status = FEWPOINT_PEAK_BLANK;
#endif
    return fewpoint_update(state, fewpoint_reading_mean, failed);
}
