/* table_reader FILE: reads a text table as wg-plot does, and prints it with tabs. */
#include "base/table.h"

#include <stdlib.h>

int main(int argc, char **argv) {
    Pool *pool = pool_new(NULL);
    Status status = {.error = "not text"};
    Bytes bytes;
    const char *text = argc == 2 && bytes_load(pool, argv[1], 1 << 24, &bytes, &status)
                           ? text_decode(pool, bytes)
                           : NULL;
    const Table *table = text ? table_parse(pool, argv[1], text, &status) : NULL;
    if (table)
        table_write(table, table->columns, TABLE_TABS, true, NULL, stdout);
    else
        fprintf(stderr, "%s\n", status.error);
    pool_free(pool);
    return table ? EXIT_SUCCESS : EXIT_FAILURE;
}
