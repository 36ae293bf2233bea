/* The text behind a section: its file, first, and all that it includes or names. A record carries
 * the lot, so later filters evaluate the section again without the files. */
#ifndef WG_SECTION_SOURCE_H
#define WG_SECTION_SOURCE_H

#include "base/text.h"

enum { SOURCE_LIMIT = 8 << 20 }; /* bytes */

typedef struct {
    Pool *pool;
    Words paths, texts;
    bool sealed;                         /* it came from a record, and reads no files */
    const struct Statements *statements; /* of the first text, once they are parsed */
} Source;

Source *source_open(Pool *pool, const char *path, Status *status);
void source_add(Source *source, const char *path, const char *text);

/* The path of a file that `referrer` names. */
const char *source_resolve(Pool *pool, const char *referrer, const char *name);

/* A file's text, which is read only once. */
const char *source_text(Source *source, const char *path, Status *status);

#endif
