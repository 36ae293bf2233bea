#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#include "common/output.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static struct {
    FILE *file, *standard;
    char path[PATH_MAX], temporary[PATH_MAX + 16];
    char nameless[32];           /* the way to a file that has no name yet, or empty */
    volatile sig_atomic_t owner; /* the process whose unfinished file has a name, or 0 */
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
    static const int fatal[] = {SIGHUP,  SIGINT,  SIGQUIT, SIGTERM, SIGPIPE, SIGXCPU,
                                SIGABRT, SIGALRM, SIGUSR1, SIGUSR2, SIGSEGV, SIGBUS};
    static bool catching = false;
    if (catching)
        return;
    catching = true;
    for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++)
        if (signal(fatal[i], on_signal) == SIG_IGN)
            signal(fatal[i], SIG_IGN);
}

static int open_named(void) {
    catch_signals();
    const int descriptor = mkostemp(current.temporary, O_CLOEXEC);
    current.owner = descriptor < 0 ? 0 : getpid();
    return descriptor;
}

/* A file with no name vanishes even if the process is killed outright. Some file systems, such as
 * NFS, have none. */
static int open_nameless(const char *folder) {
    const int descriptor = access("/proc/self/fd", X_OK) == 0
                               ? open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0600)
                               : -1;
    if (descriptor >= 0)
        snprintf(current.nameless, sizeof current.nameless, "/proc/self/fd/%d", descriptor);
    return descriptor;
}

/* A link cannot replace a file, so it goes by way of the temporary name. */
static bool name_nameless(void) {
    const int reserved = open_named();
    return reserved >= 0 && close(reserved) == 0 && unlink(current.temporary) == 0 &&
           linkat(AT_FDCWD, current.nameless, AT_FDCWD, current.temporary, AT_SYMLINK_FOLLOW) == 0;
}

static FILE *open_temporary(const char *path, const struct stat *existing) {
    char resolved[PATH_MAX];
    if (existing && access(path, W_OK) != 0)
        return NULL;
    if (existing && realpath(path, resolved)) /* write through a symbolic link, not over it */
        memcpy(current.path, resolved, sizeof resolved);
    memcpy(resolved, current.path, sizeof resolved);
    const char *folder = dirname(resolved);
    snprintf(current.temporary, sizeof current.temporary, "%s/.wg-XXXXXX", folder);
    int descriptor = open_nameless(folder);
    if (descriptor < 0)
        descriptor = open_named();
    if (descriptor < 0)
        return NULL;
    const mode_t mask = umask(0);
    umask(mask);
    fchmod(descriptor, existing ? existing->st_mode & 0777 : 0666 & ~mask);
    return fdopen(descriptor, "wb");
}

/* LAPACK, ARPACK and MUMPS print some complaints on standard output, where they would corrupt a
 * stream. So the output moves to a descriptor of its own, and they get standard error. */
static FILE *open_standard(void) {
    if (!current.standard) {
        const int descriptor = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
        current.standard = descriptor < 0 ? NULL : fdopen(descriptor, "wb");
        if (current.standard)
            dup2(STDERR_FILENO, STDOUT_FILENO);
    }
    return current.standard;
}

FILE *output_open(const char *path, Status *status) {
    struct stat about;
    const bool standard = !path || text_equal(path, "-") || text_equal(path, "/dev/stdout"),
               exists = !standard && stat(path, &about) == 0;
    signal(SIGXFSZ, SIG_IGN); /* so that the write fails, with a reason */
    snprintf(current.path, sizeof current.path, "%s", standard ? "standard output" : path);
    *current.nameless = '\0';
    if (standard)
        current.file = open_standard();
    else /* fopen also explains a name that no file can have */
        current.file = (exists ? !S_ISREG(about.st_mode)
                               : errno != ENOENT || !*path || path[strlen(path) - 1] == '/')
                           ? fopen(path, "wb")
                           : open_temporary(path, exists ? &about : NULL);
    if (!current.file)
        status_set(status, "%s: %s", standard ? current.path : path, strerror(errno));
    return current.file;
}

bool output_flush(Status *status) {
    return (fflush(current.file) == 0 && !ferror(current.file)) ||
           FAIL(status, "%s: %s", current.path, strerror(errno));
}

bool output_close(Status *status) {
    if (!output_flush(status))
        return false;
    if (current.file == current.standard)
        return true;
    if (*current.nameless && !name_nameless())
        return FAIL(status, "%s: %s", current.path, strerror(errno));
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
