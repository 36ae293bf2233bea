/* Strings, and text files as editors save them. */
#ifndef WG_BASE_TEXT_H
#define WG_BASE_TEXT_H

#include "base/pool.h"
#include "base/status.h"

#include <stdio.h>

typedef struct {
    const char **item;
    int count;
} Words;

char *text_format(Pool *pool, const char *format, ...) PRINTF_LIKE(2);
char *text_copy(Pool *pool, const char *text);
char *text_slice(Pool *pool, const char *start, size_t length);
char *text_trim(Pool *pool, const char *text);
char *text_lower(Pool *pool, const char *text);
bool text_equal(const char *a, const char *b);

/* A name is a letter or underscore followed by letters, digits and underscores. The letters may be
 * Latin, Greek, Cyrillic or East Asian. */
bool text_is_name(const char *text);

/* The bytes of the name that the text starts with; 0 if there is none. */
size_t text_name_length(const char *text);

/* Cuts at every separator, and keeps empty pieces. */
Words text_split(Pool *pool, const char *text, char separator);

/* The same, but not inside parentheses. */
Words text_split_outside(Pool *pool, const char *text, char separator);
char *text_join(Pool *pool, Words words, const char *separator);

/* The position of a word in a list, or -1. */
int words_find(Words words, const char *word);

/* Appends a copy of the word unless it is there already; returns its position. */
int words_add(Pool *pool, Words *words, const char *word);

/* "; did you mean 'x'?" for a near miss among the choices, or else a list of them. */
const char *words_suggest(Pool *pool, Words choices, const char *word);

/* The whole text must be one finite number, or one integer. */
bool text_to_number(const char *text, double *value);
bool text_to_integer(const char *text, int *value);

typedef struct {
    unsigned char *data;
    size_t size;
} Bytes;

/* Appends up to `wanted` bytes of a file; false if it ended before that. */
bool bytes_read(Pool *pool, Bytes *bytes, FILE *file, size_t wanted);

/* A whole file of at most `limit` bytes. */
bool bytes_load(Pool *pool, const char *path, size_t limit, Bytes *bytes, Status *status);

/* Gives UTF-8 text plain line feeds, spaces and minus signs. */
char *text_plain(Pool *pool, const char *text);

/* At most `limit` bytes of whole characters that a terminal or XML takes. A control character
 * becomes a space, and a byte that is not UTF-8 is read as Windows-1252. */
char *text_printable(Pool *pool, const char *text, size_t limit);

/* Makes plain UTF-8 out of UTF-8, UTF-16, UTF-32 or Windows-1252. NULL if the bytes are not text.
 */
char *text_decode(Pool *pool, Bytes bytes);

#endif
