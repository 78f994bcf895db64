// RUNCUT_WIDE marks a function that is also compiled for AVX2 and AVX-512. The loader picks the widest
// version that the processor has, so one wheel runs everywhere. It does so before a sanitizer's runtime has
// started, so sanitized builds have only the plain version.
#pragma once

#include <cstddef>  // It defines __GLIBC__, where that is the C library.

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__SANITIZE_ADDRESS__) && \
    !defined(__SANITIZE_THREAD__)
#define RUNCUT_WIDE __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define RUNCUT_WIDE
#endif
