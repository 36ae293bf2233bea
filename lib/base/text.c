#include "base/text.h"

#include "base/numbers.h"

#include <ctype.h>
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

char *text_format(Pool *pool, const char *format, ...) {
    char line[256]; /* most texts fit, and are then formatted only once */
    va_list arguments;
    va_start(arguments, format);
    const size_t size = (size_t)vsnprintf(line, sizeof line, format, arguments) + 1;
    va_end(arguments);
    if (size <= sizeof line)
        return pool_copy(pool, line, size, 1);
    char *text = NEW(pool, char, size);
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

char *text_copy(Pool *pool, const char *text) {
    return pool_copy(pool, text, strlen(text) + 1, 1);
}

char *text_slice(Pool *pool, const char *start, size_t length) {
    return memcpy(NEW(pool, char, length + 1), start, length);
}

char *text_trim(Pool *pool, const char *text) {
    while (isspace((unsigned char)*text))
        text++;
    size_t length = strlen(text);
    while (length && isspace((unsigned char)text[length - 1]))
        length--;
    return text_slice(pool, text, length);
}

bool text_equal(const char *a, const char *b) {
    return a && b && *a == *b && strcmp(a, b) == 0;
}

char *text_lower(Pool *pool, const char *text) {
    char *lower = text_slice(pool, text, strlen(text));
    for (char *at = lower; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return lower;
}

/* The bytes of the letter that the text starts with, or 0. These letters are all in the normal
 * form that NetCDF gives to names. */
static size_t letter_length(const char *text) {
    static const int letters[][2] = {
        {0xb5, 0xb5},   {0xc0, 0xd6},     {0xd8, 0xf6},     {0xf8, 0x24f},    {0x391, 0x3f5},
        {0x400, 0x481}, {0x3041, 0x3096}, {0x30a1, 0x30ff}, {0x4e00, 0x9fff}, {0xac00, 0xd7a3}};
    const unsigned char *byte = (const unsigned char *)text;
    const size_t length = *byte >> 5 == 6 ? 2 : *byte >> 4 == 14 ? 3 : 0;
    if (!length)
        return isalpha(*byte) || *byte == '_';
    int code = *byte & 0x3f >> (length - 1);
    for (size_t i = 1; i < length; i++) {
        if (byte[i] >> 6 != 2)
            return 0;
        code = code << 6 | (byte[i] & 0x3f);
    }
    for (int i = 0; i < COUNT_OF(letters); i++)
        if (code >= letters[i][0] && code <= letters[i][1])
            return length;
    return 0;
}

size_t text_name_length(const char *text) {
    size_t length = 0;
    for (size_t step = letter_length(text); step;) {
        length += step;
        step = isdigit((unsigned char)text[length]) ? 1 : letter_length(text + length);
    }
    return length;
}

bool text_is_name(const char *text) {
    return *text && !text[text_name_length(text)];
}

static Words split(Pool *pool, const char *text, char separator, bool nested) {
    Words words = {0};
    int depth = 0;
    for (const char *at = text;; at++) {
        if (nested)
            depth += (*at == '(') - (*at == ')');
        if (*at && (*at != separator || depth > 0))
            continue;
        APPEND(pool, words.item, words.count, text_slice(pool, text, (size_t)(at - text)));
        if (!*at)
            return words;
        text = at + 1;
    }
}

Words text_split(Pool *pool, const char *text, char separator) {
    return split(pool, text, separator, false);
}

Words text_split_outside(Pool *pool, const char *text, char separator) {
    return split(pool, text, separator, true);
}

char *text_join(Pool *pool, Words words, const char *separator) {
    size_t size = 1;
    for (int i = 0; i < words.count; i++)
        size += strlen(words.item[i]) + strlen(separator);
    char *text = NEW(pool, char, size), *end = text;
    for (int i = 0; i < words.count; i++)
        end = stpcpy(stpcpy(end, i ? separator : ""), words.item[i]);
    return text;
}

int words_find(Words words, const char *word) {
    for (int i = 0; i < words.count; i++)
        if (text_equal(words.item[i], word))
            return i;
    return -1;
}

int words_add(Pool *pool, Words *words, const char *word) {
    const int at = words_find(*words, word);
    if (at >= 0)
        return at;
    APPEND(pool, words->item, words->count, text_copy(pool, word));
    return words->count - 1;
}

/* Levenshtein's distance, blind to letter case. */
static int edit_distance(Pool *pool, const char *a, const char *b) {
    const int length = (int)strlen(b);
    int *row = NEW(pool, int, length + 1);
    for (int j = 0; j <= length; j++)
        row[j] = j;
    for (; *a; a++) {
        int diagonal = row[0]++;
        for (int j = 1; j <= length; j++) {
            const int change =
                diagonal + (tolower((unsigned char)*a) != tolower((unsigned char)b[j - 1]));
            diagonal = row[j];
            row[j] = smaller(change, 1 + smaller(row[j], row[j - 1]));
        }
    }
    return row[length];
}

const char *words_suggest(Pool *pool, Words choices, const char *word) {
    const size_t length = strlen(word);
    int best = -1, least = smaller(2, (int)length / 2) + 1;
    for (int i = 0; i < choices.count; i++) {
        const size_t own = strlen(choices.item[i]), shared = own < length ? own : length;
        const bool start = shared >= 4 && strncasecmp(word, choices.item[i], shared) == 0;
        const int distance = smaller(
            start ? 2 : INT_MAX,
            own + length <= 2 * shared + 2 ? edit_distance(pool, word, choices.item[i]) : INT_MAX);
        if (distance < least) {
            least = distance;
            best = i;
        }
    }
    if (best >= 0)
        return text_format(pool, "; did you mean '%s'?", choices.item[best]);
    return choices.count ? text_format(pool, " (choose from: %s)", text_join(pool, choices, ", "))
                         : "";
}

bool text_to_number(const char *text, double *value) {
    char *end = NULL;
    *value = strtod(text, &end);
    return end != text && !*end && isfinite(*value);
}

bool text_to_integer(const char *text, int *value) {
    char *end = NULL;
    const long number = strtol(text, &end, 10);
    *value = (int)number;
    return end != text && !*end && number >= INT_MIN && number <= INT_MAX;
}
