/* The actuators' commands. They are known exactly, and act on the frames after them. */
#pragma once

#include "arithmetic.h"
#include "layout_data.h"

typedef struct {
    /* Ring buffer: the commands less their mean. The newest is of the latest frame. */
    double past[FEWPOINT_COMMAND_HISTORY][FEWPOINT_COMMANDS];
    int newest;
    int awaited; /* 1 from a frame until its commands are set */
} fewpoint_commands;

/* Start a frame. Returns 0 if the last one's commands never came, and are taken to be held. */
static inline int fewpoint_advance_commands(fewpoint_commands *commands)
{
    const int last = commands->newest, were_set = !commands->awaited;
    commands->newest = (last + 1) % FEWPOINT_COMMAND_HISTORY;
    for (int i = 0; i < FEWPOINT_COMMANDS; ++i)
        commands->past[commands->newest][i] = commands->past[last][i];
    commands->awaited = 1;
    return were_set;
}

/* c[k - lag] - command_mean, in frame k. */
static inline const double *fewpoint_past_commands(const fewpoint_commands *commands, int lag)
{
    const int frame = commands->newest + FEWPOINT_COMMAND_HISTORY - lag;
    return commands->past[frame % FEWPOINT_COMMAND_HISTORY];
}

/* Add to each of `rows` sums its gains (rows, FEWPOINT_COMMANDS) times some commands. */
static inline void fewpoint_add_commands(
    double *sums, int rows, const double (*gains)[FEWPOINT_COMMANDS], const double *past)
{
    for (int c = 0; c < FEWPOINT_COMMANDS; ++c)
        for (int i = 0; i < rows; ++i) sums[i] += gains[i][c] * past[c];
}
