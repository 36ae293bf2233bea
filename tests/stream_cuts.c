/* stream_cuts FILE: the stream must be read to its end, and every shorter start of it refused. */
#include "record/stream.h"

#include <stdlib.h>
#include <unistd.h>

static bool reads_whole(const char *path) {
    Pool *pool = pool_new(NULL);
    Status status = {0};
    Stream *stream = stream_open(pool, (Words){&path, 1});
    Record *record = NULL;
    bool ok = stream_next(stream, &record, &status);
    while (ok && record)
        ok = stream_next(stream, &record, &status);
    pool_free(pool);
    return ok;
}

int main(int argc, char **argv) {
    const char *path = "shortened.nc";
    Pool *pool = pool_new(NULL);
    Status status = {0};
    Bytes bytes;
    FILE *file =
        argc == 2 && bytes_load(pool, argv[1], 1 << 20, &bytes, &status) ? fopen(path, "wb") : NULL;
    if (!file)
        return EXIT_FAILURE;
    bool ok = fwrite(bytes.data, 1, bytes.size, file) == bytes.size;
    ok = fclose(file) == 0 && ok && reads_whole(path);
    while (ok && bytes.size > 0)
        ok = truncate(path, (off_t)--bytes.size) == 0 && !reads_whole(path);
    if (!ok)
        fprintf(stderr, "wrong at %zu bytes\n", bytes.size);
    pool_free(pool);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
