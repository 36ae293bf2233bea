#define _DEFAULT_SOURCE /* NOLINT: for madvise */
#include "common/heap.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

/* The blocks are small enough to come from the heap, and together too small to be given back when
 * they are freed: tool_start sets those limits. */
enum { BLOCKS = 8, BLOCK_SIZE = 30 << 20, PAGE_SIZE = 4096 };

void heap_prepare(void) {
    char *block[BLOCKS];
    for (int k = 0; k < BLOCKS; k++) {
        block[k] = malloc(BLOCK_SIZE);
        if (block[k])
            madvise(block[k] - (uintptr_t)block[k] % PAGE_SIZE, BLOCK_SIZE + PAGE_SIZE,
                    MADV_HUGEPAGE);
    }
    for (int k = 0; k < BLOCKS; k++)
        free(block[k]);
}
