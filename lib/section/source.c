#include "section/source.h"

#include <string.h>

void source_add(Source *source, const char *path, const char *text) {
    APPEND(source->pool, source->paths.item, source->paths.count, text_copy(source->pool, path));
    APPEND(source->pool, source->texts.item, source->texts.count, text);
}

const char *source_text(Source *source, const char *path, Status *status) {
    const int at = words_find(source->paths, path);
    if (at >= 0)
        return source->texts.item[at];
    Bytes bytes;
    if (source->sealed) {
        status_set(status, "%s: not among the record's sources", path);
        return NULL;
    }
    if (!bytes_load(source->pool, path, SOURCE_LIMIT, &bytes, status))
        return NULL;
    const char *text = text_decode(source->pool, bytes);
    if (text)
        source_add(source, path, text);
    else if (bytes.size > 3 &&
             (memcmp(bytes.data, "CDF", 3) == 0 || memcmp(bytes.data + 1, "HDF", 3) == 0))
        status_set(status, "%s: this is a record, not text; records go to wg-modes or wg-table",
                   path);
    else
        status_set(status, "%s: not a text file", path);
    return text;
}

Source *source_open(Pool *pool, const char *path, Status *status) {
    Source *source = NEW(pool, Source, 1);
    source->pool = pool;
    return source_text(source, path, status) ? source : NULL;
}

const char *source_resolve(Pool *pool, const char *referrer, const char *name) {
    const char *slash = strrchr(referrer, '/');
    return *name == '/' || !slash
               ? name
               : text_format(pool, "%.*s/%s", (int)(slash - referrer), referrer, name);
}
