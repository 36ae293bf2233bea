/* OpenBLAS maps a large buffer for each thread, and tries for ever if that fails. So under a limit
 * it gets no threads, which only its environment at loading can arrange, and takes its one buffer
 * while there is known to be room. */
#include "common/address_limit.h"

#include "base/text.h"

#include <cblas.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

enum { BLAS_BUFFER = 129 << 20 };

static bool is_limited(int resource) {
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

bool address_limit_prepare(char **argv) {
    static const char *const threads = "OPENBLAS_NUM_THREADS";
    if (!is_limited(RLIMIT_AS) && !is_limited(RLIMIT_DATA))
        return true;
    if (!text_equal(getenv(threads), "1") && setenv(threads, "1", 1) == 0)
        execv("/proc/self/exe", argv);
    void *volatile room = malloc(BLAS_BUFFER);
    if (!room)
        return false;
    free(room);
    double one = 1, other = 1;
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasUnit, 1, 1, 1, &one, 1,
                &other, 1);
    return true;
}
