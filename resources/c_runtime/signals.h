/* From a frame's amplitudes to the signals that the layout estimates. */
#pragma once

#include "layout_data.h"

/* The estimate of one signal, in its unit. `signal` is one of the FEWPOINT_SIGNAL_ indices. */
static inline double fewpoint_signal(const double *amplitudes, int signal)
{
    double value = fewpoint_signal_mean[signal];
    for (int i = 0; i < FEWPOINT_MODES; ++i)
        value += fewpoint_signal_modes[signal][i] * amplitudes[i];
    return value;
}
