/* What differs between compilers, and a few macros for sizes. */
#pragma once

#include <float.h>
#include <stddef.h>

/* With 0 the image functions are left out, and with them every header of the C library. */
#ifndef FEWPOINT_USE_IMAGES
#define FEWPOINT_USE_IMAGES __STDC_HOSTED__
#endif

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

/* For functions whose loops should become vector instructions. At -O2, gcc leaves most alone. */
#if defined(__GNUC__) && defined(__OPTIMIZE__) && !defined(__clang__)
#define FEWPOINT_VECTORISED __attribute__((optimize("tree-vectorize", "vect-cost-model=dynamic")))
#else
#define FEWPOINT_VECTORISED
#endif

/* Before a short loop that should become vector instructions. Unrolled first, it would not. */
#if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__clang__)
#define FEWPOINT_VECTOR_LOOP _Pragma("GCC unroll 1")
#else
#define FEWPOINT_VECTOR_LOOP
#endif

#define FEWPOINT_MIN(a, b) ((a) < (b) ? (a) : (b))
#define FEWPOINT_MAX(a, b) ((a) > (b) ? (a) : (b))
#define FEWPOINT_ROUND_UP(count, step) (((count) + (step) - 1) / (step) * (step))
