/* Hot loops are compiled twice: for any machine, and for those with AVX2. */
#ifndef TDTSP_VECTORS_H
#define TDTSP_VECTORS_H

#if defined(__x86_64__) && defined(__GNUC__)
#define HAS_AVX2_PATH
#define AVX2 __attribute__((target("avx2")))
#define IN_EACH_PATH __attribute__((always_inline)) static inline
#include <immintrin.h>
#else
#define IN_EACH_PATH static inline
#endif

#endif
