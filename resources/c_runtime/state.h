/* All that changes from frame to frame. One thread at a time may use a state. */
#pragma once

#include "commands.h"
#include "failed_readings.h"
#include "gate.h"
#include "images/peaks.h"
#include "monitor.h"

typedef struct {
#if FEWPOINT_HAS_IMAGES && FEWPOINT_USE_IMAGES
    fewpoint_tile tile; /* the correlation's workspace, which is best aligned at the start */
#endif

    /* The results of the latest frame. Sensor 0 is rank 1. */
    double amplitudes[FEWPOINT_MODES];
    unsigned char rejected[FEWPOINT_SENSORS]; /* 1 where the gate rejected the readings */
    int usable; /* 1 if a controller may act on these amplitudes, else 0 */
    /* Near 1 for the training flow, or 0 without a gate. From FEWPOINT_UNUSUAL_FLOW on, the flow
     * is unusual or the rig is blind, and the amplitudes are not usable. */
    double novelty;
#if FEWPOINT_HAS_IMAGES && FEWPOINT_USE_IMAGES
    fewpoint_peak peaks[FEWPOINT_SENSORS]; /* set by the functions that take images */
#endif

    /* The memory of earlier frames. */
    double history[FEWPOINT_HISTORY][FEWPOINT_READINGS]; /* ring buffer: readings minus mean */
    int newest;
    fewpoint_monitor monitor;
#if FEWPOINT_HAS_GATE
    fewpoint_gate gate;
#endif
#ifdef FEWPOINT_COMMANDS
    fewpoint_commands commands;
#endif

    /* Workspace. */
    fewpoint_failures failures;
    double previous[FEWPOINT_MODES];
} fewpoint_state;

/* Call before the first frame, and after any break in the recording. A state that is all zeros,
 * as a static one is at the start, is already reset. */
static inline void fewpoint_reset(fewpoint_state *state)
{
    fewpoint_clear(state, sizeof *state);
}
