#include "base/text.h"

#include "base/numbers.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

char *text_format(Pool *pool, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = NEW(pool, char, size);
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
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
    return a && b && strcmp(a, b) == 0;
}

bool text_is_name(const char *text) {
    if (!*text || isdigit((unsigned char)*text))
        return false;
    while (isalnum((unsigned char)*text) || *text == '_')
        text++;
    return !*text;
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
    APPEND(pool, words->item, words->count, text_format(pool, "%s", word));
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
    int best = -1, least = smaller(2, (int)strlen(word) / 2) + 1;
    for (int i = 0; i < choices.count; i++) {
        const int distance = edit_distance(pool, word, choices.item[i]);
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

bool bytes_read(Pool *pool, Bytes *bytes, FILE *file, size_t wanted) {
    while (wanted) {
        /* Room grows with what has arrived, so a false size costs no memory. */
        const size_t most = bytes->size + 65536, step = wanted < most ? wanted : most;
        bytes->data = pool_grow(pool, bytes->data, bytes->size + step, 1);
        const size_t got = fread(bytes->data + bytes->size, 1, step, file);
        bytes->size += got;
        if (got < step)
            return false;
        wanted -= step;
    }
    return true;
}

bool bytes_load(Pool *pool, const char *path, size_t limit, Bytes *bytes, Status *status) {
    FILE *file = text_equal(path, "-") ? stdin : fopen(path, "rb");
    if (!file)
        return FAIL(status, "%s: %s", path, strerror(errno));
    *bytes = (Bytes){0};
    const bool too_long = bytes_read(pool, bytes, file, limit + 1);
    const int error = ferror(file) ? errno : 0;
    if (file != stdin)
        fclose(file);
    if (error)
        return FAIL(status, "%s: %s", path, strerror(error));
    return !too_long || FAIL(status, "%s: larger than the limit of %zu MB", path, limit >> 20);
}

static char *convert(Pool *pool, Bytes bytes, const char *encoding) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return NULL;
    size_t left = bytes.size, room = 3 * bytes.size;
    char *text = NEW(pool, char, room + 1), *in = (char *)bytes.data, *out = text;
    const bool valid = iconv(converter, &in, &left, &out, &room) != (size_t)-1;
    iconv_close(converter);
    return valid && strlen(text) == (size_t)(out - text) ? text : NULL;
}

char *text_decode(Pool *pool, Bytes bytes) {
    static const char *const plain[][2] = {{"\r\n", "\n"},        {"\r", "\n"},
                                           {"\xef\xbb\xbf", ""},  {"\xc2\xa0", " "},
                                           {"\xe2\x80\xaf", " "}, {"\xe2\x88\x92", "-"}};
    const bool wide = bytes.size >= 2 && bytes.data[0] >= 0xfe && bytes.data[1] >= 0xfe;
    char *text = convert(pool, bytes, wide ? "UTF-16" : "UTF-8");
    if (!text)
        text = convert(pool, bytes, "WINDOWS-1252");
    if (!text)
        return NULL;
    char *out = text;
    for (const char *in = text; *in;) {
        int k = 0;
        while (k < COUNT_OF(plain) &&
               (*in != *plain[k][0] || strncmp(in, plain[k][0], strlen(plain[k][0])) != 0))
            k++;
        if (k == COUNT_OF(plain)) {
            *out++ = *in++;
            continue;
        }
        in += strlen(plain[k][0]);
        if (*plain[k][1])
            *out++ = *plain[k][1];
    }
    *out = '\0';
    return text;
}
