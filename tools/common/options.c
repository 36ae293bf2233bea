#include "common/options.h"

#include <getopt.h>
#include <stdio.h>
#include <string.h>

enum { FIRST_LONG = 256 };

void options_print_help(Pool *pool, const Usage *usage, const Option *options, int count) {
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

static bool apply_option(Pool *pool, const Option *option, const char *argument, Status *status) {
    if (option->flag) {
        *option->flag = true;
    } else if (option->list) {
        APPEND(pool, option->list->item, option->list->count, argument);
    } else if (option->text) {
        const Words choices = option->choices ? text_split(pool, option->choices, '|') : (Words){0};
        if (choices.count && words_find(choices, argument) < 0)
            return FAIL(status, "--%s cannot be '%s'%s", option->name, argument,
                        words_suggest(pool, choices, argument));
        *option->text = argument;
    } else {
        double value = 0;
        if (!text_to_number(text_plain(pool, argument), &value) || value < option->least ||
            value > option->most || (option->integer && value != floor(value)))
            return FAIL(status, "--%s takes a %s from %.10g to %.10g, not '%s'", option->name,
                        option->integer ? "whole number" : "number", option->least, option->most,
                        argument);
        if (option->integer)
            *option->integer = (int)value;
        else
            *option->number = value;
    }
    return true;
}

static const char *shell_word(Pool *pool, const char *word) {
    if (*word &&
        strspn(word, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,:/@%") ==
            strlen(word))
        return word;
    return text_format(pool, "'%s'", text_join(pool, text_split(pool, word, '\''), "'\\''"));
}

static bool reject_option(Pool *pool, const Option *options, int count, int code, const char *word,
                          Status *status) {
    Words names = {0};
    for (int i = 0; i < count; i++)
        words_add(pool, &names, text_format(pool, "--%s", options[i].name));
    if (code == ':')
        return FAIL(status, "%s needs a value", word);
    if (optopt > 0 && optopt < FIRST_LONG && strncmp(word, "--", 2) != 0)
        return FAIL(status, "unknown option -%c", optopt);
    const char *name = text_slice(pool, word, strcspn(word, "=")),
               *hint = words_suggest(pool, names, name);
    if (words_find(names, name) >= 0)
        return FAIL(status, "%s takes no value", name);
    return FAIL(status, "unknown option %s%s", name, *hint == ';' ? hint : "");
}

const char *options_parse(Pool *pool, const char *program, const Option *options, int count,
                          int argc, char **argv, Words *operands, Status *status) {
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
    APPEND(pool, command.item, command.count, program);
    for (int code = 0;
         (code = getopt_long(argc, argv, letters, table, NULL)) != -1 || optind < argc;) {
        int index = code >= FIRST_LONG ? code - FIRST_LONG : 0;
        while (code < FIRST_LONG && index < count && options[index].letter != code)
            index++;
        if (code == 1 || code == -1) {
            do {
                const char *operand = code == 1 ? optarg : argv[optind++];
                APPEND(pool, operands->item, operands->count, operand);
                APPEND(pool, command.item, command.count, shell_word(pool, operand));
            } while (code == -1 && optind < argc);
            if (code == -1)
                break;
            continue;
        }
        if (index == count ? !reject_option(pool, options, count, code, argv[optind - 1], status)
                           : !apply_option(pool, &options[index], optarg, status))
            return NULL;
        if (options[index].unrecorded)
            continue;
        APPEND(pool, command.item, command.count,
               code < FIRST_LONG ? text_format(pool, "-%c", code)
                                 : text_format(pool, "--%s", options[index].name));
        if (options[index].argument)
            APPEND(pool, command.item, command.count, shell_word(pool, optarg));
    }
    return text_join(pool, command, " ");
}
