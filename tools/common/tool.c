#include "common/tool.h"

#include "common/address_limit.h"
#include "common/output.h"
#include "linalg/dense.h"

#include <malloc.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { SHARED_OPTIONS = 5 };

static struct {
    const char *name;
    char subject[STATUS_LENGTH];
    bool quiet, verbose, progress_shown, failed, finished;
    time_t started;
} run;

void tool_clear_progress(void) {
    if (run.progress_shown)
        fputs("\r\033[K", stderr);
    run.progress_shown = false;
}

/* One line, whatever a file's name or text holds. */
static void say(const char *subject, const char *kind, const char *message) {
    char line[3 * STATUS_LENGTH];
    snprintf(line, sizeof line, "%s: %s%s%s%s", run.name, subject, *subject ? ": " : "", kind,
             message);
    for (char *at = line; *at; at++)
        *at = (char)((unsigned char)*at < ' ' ? '?' : *at);
    tool_clear_progress();
    fprintf(stderr, "%s\n", line);
}

static void on_warning(const char *message) {
    if (!run.quiet)
        say(run.subject, "warning: ", message);
}

static void on_trace(const char *message) {
    if (run.verbose) {
        say(run.subject, "", message);
    } else if (!run.quiet && isatty(STDERR_FILENO) && time(NULL) > run.started + 1) {
        fprintf(stderr, "\r\033[K%s: %.30s: %.36s", run.name, run.subject, message);
        run.progress_shown = true;
    }
}

static void on_exhaustion(void) {
    say("", "", "out of memory");
    output_abandon();
    _exit(EXIT_FAILURE);
}

/* A library that gives up may end the process itself, and Fortran's STOP does so with status 0. */
static void on_early_exit(void) {
    if (run.finished)
        return;
    say(run.subject, "", "a library ended the run, most likely for want of memory");
    output_abandon();
    _exit(EXIT_FAILURE);
}

void tool_set_subject(const char *subject) {
    snprintf(run.subject, sizeof run.subject, "%s", subject ? subject : "");
}

void tool_complain(const char *message) {
    say("", "", message);
    run.failed = true;
}

_Noreturn void tool_misused(const char *format, ...) {
    char message[STATUS_LENGTH];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message - 32, format, arguments);
    va_end(arguments);
    snprintf(message + strlen(message), 32, "; see %s --help", run.name);
    say("", "", message);
    output_abandon();
    _exit(EXIT_USAGE);
}

Tool tool_start(const Usage *usage, int argc, char **argv) {
    run.name = usage->name;
    run.started = time(NULL);
    pool_on_exhaustion(on_exhaustion);
    atexit(on_early_exit);
    if (!address_limit_prepare())
        on_exhaustion();
    /* Freed memory is kept for the next mesh or case, since fresh pages cost more than the work on
     * them. */
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 256 << 20);
    dense_prepare();
    Tool tool = {.pool = pool_new(NULL),
                 .status = {.on_warning = on_warning, .on_trace = on_trace}};
    bool help = false, version = false;
    const Option shared[SHARED_OPTIONS] = {
        {'o', "output", "FILE", "write FILE, whole or not at all", .text = &tool.output,
         .unrecorded = true},
        {'q', "quiet", NULL, "print no warnings and no progress", .flag = &run.quiet,
         .unrecorded = true},
        {'v', "verbose", NULL, "report each step on standard error", .flag = &run.verbose,
         .unrecorded = true},
        {'h', "help", NULL, "print this help", .flag = &help},
        {0, "version", NULL, "print the version", .flag = &version},
    };
    const int count = usage->option_count + SHARED_OPTIONS;
    Option *options = NEW(tool.pool, Option, count);
    for (int i = 0; i < count; i++)
        options[i] = i < usage->option_count ? usage->options[i] : shared[i - usage->option_count];
    tool.command = options_parse(tool.pool, usage->name, options, count, argc, argv, &tool.operands,
                                 &tool.status);
    if (!tool.command)
        tool_misused("%s", tool.status.error);
    if (help)
        options_print_help(tool.pool, usage, options, count);
    else if (version)
        printf("%s %s\n", usage->name, WG_VERSION);
    if (help || version)
        exit(tool_finish(&tool, fflush(stdout) == 0 ||
                                    FAIL(&tool.status, "cannot write to standard output")));
    if (!tool.operands.count && isatty(STDIN_FILENO))
        tool_misused("give a file, or pipe into it, as in: %s", usage->example);
    if (!tool.operands.count && usage->reads_sections)
        APPEND(tool.pool, tool.operands.item, tool.operands.count, "-");
    return tool;
}

int tool_finish(Tool *tool, bool ok) {
    tool_clear_progress();
    if (!ok)
        tool_complain(tool->status.error);
    output_abandon();
    pool_free(tool->pool);
    run.finished = true;
    return run.failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
