/* OpenBLAS maps a large buffer for each thread, and tries for ever if that fails. So under a limit
 * it gets no threads, which only its environment at loading can arrange, and takes each buffer
 * while there is known to be room. Newer releases take one as they load. Each thread of our
 * own would need another at an unknown time, so there are none; worker processes inherit theirs. */
#define _DEFAULT_SOURCE /* NOLINT: for MAP_ANONYMOUS */
#include "common/address_limit.h"

#include "base/parallel.h"

#include <cblas.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

/* Its 128 MB, and what the other libraries take as they start. */
enum { BLAS_BUFFER = 132 << 20 };

static bool is_limited(void) {
    struct rlimit space, data;
    return (getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY) ||
           (getrlimit(RLIMIT_DATA, &data) == 0 && data.rlim_cur != RLIM_INFINITY);
}

static void *map(size_t size) {
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return memory == MAP_FAILED ? NULL : memory;
}

static bool has_room(void) {
    void *room = map(BLAS_BUFFER);
    return room && munmap(room, BLAS_BUFFER) == 0;
}

/* Returns only if the setting is there already, or cannot be made. The first of a name wins. */
static void restart_with_one_thread(char **argv, char **environment) {
    static char setting[] = "OPENBLAS_NUM_THREADS=1";
    size_t count = 0;
    while (environment[count])
        count++;
    char **changed =
        count && strcmp(environment[0], setting) == 0 ? NULL : map((count + 2) * sizeof *changed);
    if (!changed)
        return;
    changed[0] = setting;
    memcpy(changed + 1, environment, count * sizeof *changed);
    execve("/proc/self/exe", argv, changed);
}

/* This runs before any library has started, even the C library, so getenv and setenv fail. */
static void before_libraries(int argc, char **argv, char **environment) {
    if (argc < 1 || !is_limited())
        return;
    restart_with_one_thread(argv, environment);
    if (has_room())
        return;
    const char *slash = strrchr(argv[0], '/');
    dprintf(STDERR_FILENO, "%s: out of memory\n", slash ? slash + 1 : argv[0]);
    _exit(EXIT_FAILURE);
}

typedef void (*Starter)(int argc, char **argv, char **environment);
__attribute__((used, section(".preinit_array"))) static Starter starter = before_libraries;

bool address_limit_prepare(void) {
    if (!is_limited())
        return true;
    if (!has_room())
        return false;
    parallel_forbid_threads();
    double one = 1, other = 1;
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasUnit, 1, 1, 1, &one, 1,
                &other, 1);
    return true;
}
