#include "base/table.h"

#include "base/numbers.h"

#include <string.h>
#include <strings.h>

Table *table_new(Pool *pool) {
    Table *table = NEW(pool, Table, 1);
    table->pool = pool;
    return table;
}

void table_add_row(Table *table) {
    APPEND(table->pool, table->row, table->rows, (Row){0});
}

static void set_cell(Table *table, const char *name, Cell cell) {
    const int column = words_add(table->pool, &table->columns, name);
    if (!table->rows)
        return;
    Row *row = &table->row[table->rows - 1];
    while (row->count <= column)
        APPEND(table->pool, row->cell, row->count, (Cell){NAN, NULL});
    row->cell[column] = cell;
}

void table_set(Table *table, const char *column, double number) {
    set_cell(table, column, (Cell){number, NULL});
}

void table_set_word(Table *table, const char *column, const char *word) {
    set_cell(table, column, (Cell){NAN, text_copy(table->pool, word)});
}

Cell table_cell(const Table *table, int row, int column) {
    const Row *cells = &table->row[row];
    return column >= 0 && column < cells->count ? cells->cell[column] : (Cell){NAN, NULL};
}

bool table_require(const Table *table, Words columns, Status *status) {
    for (int i = 0; i < columns.count; i++)
        if (words_find(table->columns, columns.item[i]) < 0)
            return FAIL(status, "there is no column '%s'%s", columns.item[i],
                        words_suggest(table->pool, table->columns, columns.item[i]));
    return true;
}

/* The column of that name, or else the only one that differs in quotes and letter case; or -1. */
static int column_like(const Table *table, const char *name) {
    const size_t length = strlen(name);
    const int exact = words_find(table->columns, name);
    if (exact < 0 && length > 1 && *name == '"' && name[length - 1] == '"')
        return column_like(table, text_slice(table->pool, name + 1, length - 2));
    int found = -1, matches = 0;
    for (int i = 0; exact < 0 && i < table->columns.count; i++)
        if (strcasecmp(table->columns.item[i], name) == 0 && !matches++)
            found = i;
    return matches == 1 ? found : exact;
}

Words table_columns_meant(const Table *table, Words pieces) {
    enum { LONGEST = 16 }; /* pieces of one name */
    Words names = {0};
    for (int first = 0, count = 0; first < pieces.count; first += count) {
        int column = -1;
        for (count = smaller(pieces.count - first, LONGEST);; count--) {
            column = column_like(table,
                                 text_join(table->pool, (Words){pieces.item + first, count}, ","));
            if (column >= 0 || count == 1)
                break;
        }
        APPEND(table->pool, names.item, names.count,
               column < 0 ? pieces.item[first] : table->columns.item[column]);
    }
    return names;
}

/* Twelve digits resolve any index difference that the solver does. For reading, indices get ten and
 * the rest six. */
static const char *cell_text(Pool *pool, Cell cell, const char *column, TableStyle style) {
    if (cell.word)
        return cell.word;
    if (isnan(cell.number))
        return "nan";
    int digits = 12;
    if (style == TABLE_ALIGNED)
        digits = text_equal(column, "neff") || text_equal(column, "beta") ? 10
                 : strstr(column, "_err")                                 ? 2
                                                                          : 6;
    return text_format(pool, "%.*g", digits, cell.number + 0.0);
}

void table_write(const Table *table, Words columns, TableStyle style, bool header, int *widths,
                 FILE *file) {
    static const char *const separator[] = {"\t", ",", "  "};
    for (int pass = style == TABLE_ALIGNED ? 0 : 1; pass < 2; pass++) /* pass 0 measures */
        for (int row = header ? -1 : 0; row < table->rows; row++) {
            Pool *scratch = pool_new(NULL);
            for (int i = 0; i < columns.count; i++) {
                const char *name = columns.item[i];
                const char *text =
                    row < 0 ? name
                            : cell_text(scratch,
                                        table_cell(table, row, words_find(table->columns, name)),
                                        name, style);
                if (pass == 0)
                    widths[i] = larger(widths[i], (int)strlen(text));
                else
                    fprintf(file, "%*s%s", style == TABLE_ALIGNED ? widths[i] : 0, text,
                            i + 1 < columns.count ? separator[style] : "\n");
            }
            pool_free(scratch);
        }
}
