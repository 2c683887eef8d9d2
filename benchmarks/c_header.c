/* The exported header as a shared library, for c_header.py to time. */

#include "layout.h"

static fewpoint_state state;
static fewpoint_background background;

/* c_header.py chooses the kind of image, and whether a background is subtracted. */
#ifdef READOUT
#define CALL(name, bits, ...) name##_readout_##bits(__VA_ARGS__, FEWPOINT_READOUT_WIDTH)
#else
#define CALL(name, bits, ...) name##_##bits(__VA_ARGS__, FEWPOINT_IMAGE_WIDTH)
#endif
#ifdef BACKGROUND
#define PROCESS(bits) CALL(fewpoint_process_subtracted, bits, &state, &background, first, second)
#else
#define PROCESS(bits) CALL(fewpoint_process, bits, &state, first, second)
#endif

void learn(const void *first, const void *second, int pixel_bytes)
{
    if (pixel_bytes == 1)
        CALL(fewpoint_learn_background, u8, &background, first, second);
    else
        CALL(fewpoint_learn_background, u16, &background, first, second);
}

/* Returns how many windows were not valid. */
int process(const void *first, const void *second, int pixel_bytes)
{
    int failed = 0;
    if (pixel_bytes == 1)
        PROCESS(u8);
    else
        PROCESS(u16);
#ifdef FEWPOINT_COMMANDS
    fewpoint_set_commands(&state, fewpoint_command_mean);
#endif
    for (int i = 0; i < FEWPOINT_SENSORS; ++i)
        failed += state.peaks[i].status != FEWPOINT_PEAK_VALID;
    return failed;
}

const char *instructions(void)
{
    return fewpoint_has_vectors(&state.tile) ? FEWPOINT_INSTRUCTIONS : "plain C";
}

#if FEWPOINT_LANES
/* An empty statement that hides a register's value, so that the compiler cannot skip any work. */
#ifdef __aarch64__
#define HIDE(value) __asm__ volatile("" : "+w"(value))
#else
#define HIDE(value) __asm__ volatile("" : "+v"(value))
#endif
#define EACH(f) f(0) f(1) f(2) f(3) f(4) f(5) f(6) f(7) f(8) f(9) f(10) f(11)
#define START(k) fewpoint_sums sum##k = fewpoint_zero();
#define STEP(k) HIDE(a); sum##k = fewpoint_multiply_add(sum##k, a, b); HIDE(sum##k);

static FEWPOINT_VECTOR_TARGET void multiply_in_registers(long rounds)
{
    fewpoint_pixels a = fewpoint_load(state.tile.window), b = fewpoint_load(state.tile.area);
    EACH(START)
    for (long i = 0; i < rounds; ++i) {
        EACH(STEP)
    }
}
#endif

/* Multiply and add as fast as the processor can. Returns how many pixels that would have served,
 * or 0 if the header does not compute its products that way. */
long multiply_add_only(long rounds, int pixel_bytes)
{
    if (FEWPOINT_USES_FFT || !fewpoint_has_vectors(&state.tile)) return 0;
#if FEWPOINT_LANES
    multiply_in_registers(rounds);
#endif
#ifdef fewpoint_multiply_add_bytes
    if (pixel_bytes == 1) rounds *= 2; /* the instruction for bytes is as fast, and takes two */
#endif
    return rounds * 12 * FEWPOINT_LANES;
}
