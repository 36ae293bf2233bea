/* What the fuzz programs share. Each hands libFuzzer's bytes to one reader, as a tool would. */
#ifndef WG_TESTS_FUZZ_H
#define WG_TESTS_FUZZ_H

#include "base/numbers.h"
#include "base/text.h"

#include <stdlib.h>

/* Returns whether the input was accepted. */
static bool try_input(Pool *pool, Bytes bytes, Status *status);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Besides what the sanitizers catch, it is a fault to refuse an input and give no reason. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Pool *pool = pool_new(NULL);
    Status status = {0};
    if (!try_input(pool, (Bytes){COPY(pool, data, size), size}, &status) && !*status.error)
        abort();
    pool_free(pool);
    return 0;
}

static inline const char *decoded(Pool *pool, Bytes bytes, Status *status) {
    const char *text = text_decode(pool, bytes);
    if (!text)
        status_set(status, "not text");
    return text;
}

#endif
