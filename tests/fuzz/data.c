/* Material files and text tables: each input is read as both. */
#include "fuzz.h"

#include "base/table.h"
#include "section/dispersion.h"

static bool try_material(const char *text, Status *status) {
    double n = 0, k = 0;
    const bool ok = dispersion_from_file("material", text, (Light){1.55, 0.01}, &n, &k, status);
    if (ok && !(n > 0 && isfinite(n) && isfinite(k)))
        abort();
    return ok;
}

static bool try_table(Pool *pool, const char *text, Status *status) {
    const Table *table = table_parse(pool, "table", text, status);
    FILE *nowhere = table ? fopen("/dev/null", "w") : NULL;
    if (!nowhere)
        return false;
    for (TableStyle style = TABLE_TABS; style <= TABLE_ALIGNED; style++)
        table_write(table, table->columns, style, true, NEW(pool, int, table->columns.count),
                    nowhere);
    fclose(nowhere);
    return true;
}

static bool try_input(Pool *pool, Bytes bytes, Status *status) {
    const char *text = decoded(pool, bytes, status);
    const bool material = text && try_material(text, status);
    return text && (try_table(pool, text, status) || material);
}
