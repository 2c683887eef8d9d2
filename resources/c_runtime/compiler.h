/* What differs between compilers, and a few macros for sizes. */
#pragma once

#include <float.h>
#include <stddef.h>

#if defined(__GNUC__)
#define FEWPOINT_DATA static const __attribute__((unused))
#else
#define FEWPOINT_DATA static const
#endif

#if defined(__GNUC__) || defined(_MSC_VER)
#define FEWPOINT_RESTRICT __restrict
#else
#define FEWPOINT_RESTRICT
#endif

/* For functions that are fast only when their constant arguments are known to the compiler. */
#if defined(__GNUC__) && defined(__OPTIMIZE__)
#define FEWPOINT_INLINE static inline __attribute__((always_inline))
#elif defined(_MSC_VER)
#define FEWPOINT_INLINE static __forceinline
#else
#define FEWPOINT_INLINE static inline
#endif

#define FEWPOINT_MIN(a, b) ((a) < (b) ? (a) : (b))
#define FEWPOINT_MAX(a, b) ((a) > (b) ? (a) : (b))
#define FEWPOINT_ROUND_UP(count, step) (((count) + (step) - 1) / (step) * (step))
