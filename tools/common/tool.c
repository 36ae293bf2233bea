#include "common/tool.h"

#include "common/address_limit.h"
#include "common/output.h"
#include "linalg/dense.h"

#include <getopt.h>
#include <malloc.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { FIRST_LONG = 256, SHARED_OPTIONS = 5 };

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

static void print_help(Pool *pool, const Usage *usage, const Option *options, int count) {
    printf("Usage: %s [OPTION]... %s\n%s\n\n", usage->name, usage->operands, usage->summary);
    for (const Option *option = options; option < options + count; option++) {
        const char *letter = option->letter ? text_format(pool, "-%c,", option->letter) : "";
        const char *form = text_format(pool, "  %3s --%s %s", letter, option->name,
                                       option->argument ? option->argument : "");
        printf("%-28s%s", form, strlen(form) > 27 ? "\n                            " : "");
        for (const char *at = option->help; *at; at++)
            printf(*at == '\n' ? "%c                            " : "%c", *at);
        putchar('\n');
    }
    printf("\nExample: %s\nThe manual is %s(1).\n", usage->example, usage->name);
}

static void apply_option(Pool *pool, const Option *option, const char *argument) {
    if (option->flag) {
        *option->flag = true;
    } else if (option->list) {
        APPEND(pool, option->list->item, option->list->count, argument);
    } else if (option->text) {
        const Words choices = option->choices ? text_split(pool, option->choices, '|') : (Words){0};
        if (choices.count && words_find(choices, argument) < 0)
            tool_misused("--%s cannot be '%s'%s", option->name, argument,
                         words_suggest(pool, choices, argument));
        *option->text = argument;
    } else {
        double value = 0;
        if (!text_to_number(text_plain(pool, argument), &value) || value < option->least ||
            value > option->most || (option->integer && value != floor(value)))
            tool_misused("--%s takes a %s from %.10g to %.10g, not '%s'", option->name,
                         option->integer ? "whole number" : "number", option->least, option->most,
                         argument);
        if (option->integer)
            *option->integer = (int)value;
        else
            *option->number = value;
    }
}

static const char *shell_word(Pool *pool, const char *word) {
    if (*word &&
        strspn(word, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,:/@%") ==
            strlen(word))
        return word;
    return text_format(pool, "'%s'", text_join(pool, text_split(pool, word, '\''), "'\\''"));
}

static _Noreturn void reject_option(Pool *pool, const Option *options, int count, int code,
                                    const char *word) {
    Words names = {0};
    for (int i = 0; i < count; i++)
        words_add(pool, &names, text_format(pool, "--%s", options[i].name));
    if (code == ':')
        tool_misused("%s needs a value", word);
    if (optopt > 0 && optopt < FIRST_LONG && strncmp(word, "--", 2) != 0)
        tool_misused("unknown option -%c", optopt);
    const char *name = text_slice(pool, word, strcspn(word, "=")),
               *hint = words_suggest(pool, names, name);
    if (words_find(names, name) >= 0)
        tool_misused("%s takes no value", name);
    tool_misused("unknown option %s%s", name, *hint == ';' ? hint : "");
}

static void parse(Tool *tool, const Option *options, int count, int argc, char **argv) {
    Pool *pool = tool->pool;
    struct option *table = NEW(pool, struct option, count + 1);
    const char *letters = "-:";
    Words command = {0};
    for (int i = 0; i < count; i++) {
        table[i] =
            (struct option){options[i].name, options[i].argument != NULL, NULL, FIRST_LONG + i};
        if (options[i].letter)
            letters = text_format(pool, "%s%c%s", letters, options[i].letter,
                                  options[i].argument ? ":" : "");
    }
    APPEND(pool, command.item, command.count, run.name);
    for (int code = 0;
         (code = getopt_long(argc, argv, letters, table, NULL)) != -1 || optind < argc;) {
        int index = code >= FIRST_LONG ? code - FIRST_LONG : 0;
        while (code < FIRST_LONG && index < count && options[index].letter != code)
            index++;
        if (code == 1 || code == -1) {
            do {
                const char *operand = code == 1 ? optarg : argv[optind++];
                APPEND(pool, tool->operands.item, tool->operands.count, operand);
                APPEND(pool, command.item, command.count, shell_word(pool, operand));
            } while (code == -1 && optind < argc);
            if (code == -1)
                break;
            continue;
        }
        if (index == count)
            reject_option(pool, options, count, code, argv[optind - 1]);
        apply_option(pool, &options[index], optarg);
        if (options[index].unrecorded)
            continue;
        APPEND(pool, command.item, command.count,
               code < FIRST_LONG ? text_format(pool, "-%c", code)
                                 : text_format(pool, "--%s", options[index].name));
        if (options[index].argument)
            APPEND(pool, command.item, command.count, shell_word(pool, optarg));
    }
    tool->command = text_join(pool, command, " ");
}

Tool tool_start(const Usage *usage, int argc, char **argv) {
    run.name = usage->name;
    run.started = time(NULL);
    pool_on_exhaustion(on_exhaustion);
    atexit(on_early_exit);
    if (!address_limit_prepare(argv))
        on_exhaustion();
    /* Freed memory is kept for the next mesh or case, since fresh pages cost more than the work on
     * them. */
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 256 << 20);
    dense_use_one_thread();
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
    parse(&tool, options, count, argc, argv);
    if (help)
        print_help(tool.pool, usage, options, count);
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
