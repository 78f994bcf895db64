// Marks a loop that is also compiled for wider vectors, which are used where the processor has them.
#pragma once

#include <cstddef>  // It names the C library.

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__SANITIZE_ADDRESS__)
#define RUNCUT_WIDE __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define RUNCUT_WIDE
#endif
