#include "common/output.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static struct {
    FILE *file;
    char path[PATH_MAX], temporary[PATH_MAX + 16];
    volatile sig_atomic_t owner; /* the process that has an unfinished file, or 0 */
} current;

void output_abandon(void) {
    if (current.owner == getpid())
        unlink(current.temporary);
    current.owner = 0;
}

static void on_signal(int number) {
    output_abandon();
    signal(number, SIG_DFL);
    raise(number);
}

static void catch_signals(void) {
    static const int fatal[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGPIPE, SIGXCPU, SIGABRT};
    for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++)
        if (signal(fatal[i], on_signal) == SIG_IGN)
            signal(fatal[i], SIG_IGN);
    atexit(output_abandon);
}

static FILE *open_temporary(const char *path, const struct stat *existing) {
    static bool catching = false;
    if (!catching)
        catch_signals();
    catching = true;
    char resolved[PATH_MAX];
    if (existing && realpath(path, resolved)) /* write through a symbolic link, not over it */
        memcpy(current.path, resolved, sizeof resolved);
    snprintf(current.temporary, sizeof current.temporary, "%s.XXXXXX", current.path);
    const int descriptor = mkstemp(current.temporary);
    if (descriptor < 0)
        return NULL;
    current.owner = getpid();
    const mode_t mask = umask(0);
    umask(mask);
    fchmod(descriptor, existing ? existing->st_mode & 0777 : 0666 & ~mask);
    return fdopen(descriptor, "wb");
}

FILE *output_open(const char *path, Status *status) {
    struct stat about;
    const bool standard = !path || text_equal(path, "-") || text_equal(path, "/dev/stdout"),
               exists = !standard && stat(path, &about) == 0;
    signal(SIGXFSZ, SIG_IGN); /* so that the write fails, with a reason */
    snprintf(current.path, sizeof current.path, "%s", standard ? "standard output" : path);
    if (standard)
        current.file = stdout;
    else
        current.file = exists && !S_ISREG(about.st_mode)
                           ? fopen(path, "wb")
                           : open_temporary(path, exists ? &about : NULL);
    if (!current.file)
        status_set(status, "%s: %s", path, strerror(errno));
    return current.file;
}

bool output_flush(Status *status) {
    return (fflush(current.file) == 0 && !ferror(current.file)) ||
           FAIL(status, "%s: %s", current.path, strerror(errno));
}

bool output_close(Status *status) {
    if (!output_flush(status))
        return false;
    if (current.file == stdout)
        return true;
    const bool closed = fclose(current.file) == 0;
    current.file = NULL;
    if (!closed || (current.owner && rename(current.temporary, current.path) != 0))
        return FAIL(status, "%s: %s", current.path, strerror(errno));
    current.owner = 0;
    return true;
}

const char *output_numbered(Pool *pool, const char *pattern, int number) {
    for (const char *at = pattern ? strchr(pattern, '%') : NULL; at; at = strchr(at + 1, '%')) {
        const size_t digits = strspn(at + 1, "0123456789");
        if (digits <= 2 && at[1 + digits] == 'd')
            return text_format(pool, "%.*s%0*d%s", (int)(at - pattern), pattern,
                               (int)strtol(at + 1, NULL, 10), number, at + 2 + digits);
    }
    return NULL;
}
