/* Files as bytes, and text as editors and spreadsheets save it. */
#define _DEFAULT_SOURCE /* NOLINT: for fread_unlocked */
#include "base/numbers.h"
#include "base/text.h"

#include <errno.h>
#include <iconv.h>
#include <string.h>

bool bytes_read(Pool *pool, Bytes *bytes, FILE *file, size_t wanted) {
    while (wanted) {
        /* Room grows with what has arrived, so a false size costs no memory. */
        const size_t most = bytes->size + 65536, step = wanted < most ? wanted : most;
        bytes->data = pool_grow(pool, bytes->data, bytes->size + step, 1);
        const size_t got = fread_unlocked(bytes->data + bytes->size, 1, step, file);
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

static void close_converter(void *converter) {
    iconv_close(converter);
}

static iconv_t converter_from(Pool *pool, const char *encoding) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return NULL;
    pool_defer(pool, close_converter, converter);
    return converter;
}

/* Text that is not wide is UTF-8, with Windows-1252 for each byte that cannot be. One that this too
 * leaves unassigned becomes a question mark. */
static char *convert(Pool *pool, Bytes bytes, const char *wide) {
    size_t left = bytes.size, room = 3 * bytes.size;
    char *text = NEW(pool, char, room + 1), *in = (char *)bytes.data, *out = text;
    iconv_t converter = converter_from(pool, wide ? wide : "UTF-8"), code_page = NULL;
    while (converter && left && iconv(converter, &in, &left, &out, &room) == (size_t)-1 && !wide) {
        size_t one = 1;
        code_page = code_page ? code_page : converter_from(pool, "WINDOWS-1252");
        if (!code_page || iconv(code_page, &in, &one, &out, &room) == (size_t)-1) {
            *out++ = '?';
            in++;
            room--;
        }
        left--;
    }
    return !left && strlen(text) == (size_t)(out - text) ? text : NULL;
}

/* Wide text shows by its byte-order mark, or by the zeros beside a first character from ASCII. */
static const char *wide_encoding(Bytes bytes) {
    const unsigned char *first = bytes.data;
    if (bytes.size < 2)
        return NULL;
    if (first[0] == 0xff && first[1] == 0xfe)
        return bytes.size >= 4 && !first[2] && !first[3] ? "UTF-32LE" : "UTF-16LE";
    if (first[0] == 0xfe && first[1] == 0xff)
        return "UTF-16BE";
    return !first[0] && !first[1] ? "UTF-32BE"
           : !first[0]            ? "UTF-16BE"
           : !first[1]            ? "UTF-16LE"
                                  : NULL;
}

/* No replacement is longer than what it replaces. */
static char *make_plain(char *text) {
    static const char *const plain[][2] = {
        {"\r\r\n", "\n"}, {"\r\n", "\n"},  {"\r", "\n"},    {"\x1a", ""},    {"\ufeff", ""},
        {"\u200b", ""},   {"\u00a0", " "}, {"\u2009", " "}, {"\u202f", " "}, {"\u2212", "-"},
        {"\u2010", "-"},  {"\u2011", "-"}, {"\u2013", "-"}};
    char *out = text;
    for (const char *in = text; *in;) {
        int k = *in >= ' ' && *in <= '~' ? COUNT_OF(plain) : 0;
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

char *text_plain(Pool *pool, const char *text) {
    return make_plain(text_slice(pool, text, strlen(text)));
}

char *text_printable(Pool *pool, const char *text, size_t limit) {
    const char *decoded = convert(pool, (Bytes){(unsigned char *)text, strlen(text)}, NULL);
    const unsigned char *in = (const unsigned char *)(decoded ? decoded : "?");
    char *printable = NEW(pool, char, limit + 1), *out = printable;
    for (size_t length = 0; *in; in += length) {
        for (length = 1; in[length] >> 6 == 2;)
            length++;
        /* Controls, U+FFFE and U+FFFF, and what lies beyond Unicode. */
        const bool unfit = *in < ' ' || *in == 0x7f || (*in == 0xc2 && in[1] < 0xa0) ||
                           (*in == 0xef && in[1] == 0xbf && in[2] >= 0xbe) || *in > 0xf4 ||
                           (*in == 0xf4 && in[1] >= 0x90);
        const size_t kept = unfit ? 1 : length;
        if ((size_t)(out - printable) + kept > limit)
            break;
        out = (char *)memcpy(out, unfit ? (const void *)" " : in, kept) + kept;
    }
    return printable;
}

char *text_decode(Pool *pool, Bytes bytes) {
    char *text = convert(pool, bytes, wide_encoding(bytes));
    return text ? make_plain(text) : NULL;
}
