/* Which vector instructions are used. FEWPOINT_LANES is the number of pixels in a vector.
 *
 * The compiler's flags decide. But a build for any x86-64 processor holds AVX2 code too, and asks
 * the processor whether it can run that. Define FEWPOINT_PORTABLE for plain C only. */
#pragma once

#include "workspace.h"

#if defined(FEWPOINT_PORTABLE)
#define FEWPOINT_LANES 0
#elif defined(__AVX512BW__) && FEWPOINT_ROUND_UP(FEWPOINT_WINDOW_WIDTH, 16) % 32 == 0
#define FEWPOINT_LANES 32 /* AVX-512, unless half of a row's last vector would be empty */
#elif defined(__AVX2__)
#define FEWPOINT_LANES 16
#elif defined(__x86_64__) && defined(__SSE2__) && defined(__GNUC__) && !defined(_WIN32)
#define FEWPOINT_LANES 16 /* not under Windows, where gcc does not align the stack for AVX2 */
#elif defined(__aarch64__) || defined(_M_ARM64)
#define FEWPOINT_LANES 8 /* NEON */
#else
#define FEWPOINT_LANES 0
#endif

/* Loops along a row run on into its padding, so that they end with a whole vector. */
#if FEWPOINT_LANES == 32
#define FEWPOINT_PADDED_PIXELS(count) (((count) + 31) & ~31)
#define FEWPOINT_PADDED_SHIFTS(count) (((count) + 7) & ~7)
#else
#define FEWPOINT_PADDED_PIXELS(count) (((count) + 15) & ~15)
#define FEWPOINT_PADDED_SHIFTS(count) (((count) + 3) & ~3)
#endif

#if FEWPOINT_LANES == 16 && !defined(__AVX2__)
#include <cpuid.h>
#define FEWPOINT_ASKS_PROCESSOR 1
#define FEWPOINT_VECTOR_TARGET __attribute__((target("avx2")))

static inline int fewpoint_processor_has_avx2(void)
{
    unsigned a, b, c, d;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !(c & bit_OSXSAVE)) return 0;
    __asm__ volatile("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
    const int system_saves_registers = (a & 6) == 6;
    return system_saves_registers && __get_cpuid_count(7, 0, &a, &b, &c, &d) && (b & bit_AVX2);
}

/* Asking is slow, so the answer is kept. */
static inline int fewpoint_has_vectors(fewpoint_tile *tile)
{
    if (tile->processor == FEWPOINT_NOT_ASKED)
        tile->processor = fewpoint_processor_has_avx2() ? FEWPOINT_AVX2 : FEWPOINT_NO_AVX2;
    return tile->processor == FEWPOINT_AVX2;
}

#else
#define FEWPOINT_ASKS_PROCESSOR 0
#if FEWPOINT_LANES == 32 && defined(__GNUC__) && __GNUC__ >= 8 && !defined(__clang__)
#define FEWPOINT_VECTOR_TARGET __attribute__((target("prefer-vector-width=512")))
#else
#define FEWPOINT_VECTOR_TARGET
#endif
#define fewpoint_has_vectors(tile) (FEWPOINT_LANES > 0)
#endif
