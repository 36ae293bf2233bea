#include "base/table.h"

#include "base/numbers.h"

#include <stdlib.h>
#include <string.h>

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
    set_cell(table, column, (Cell){NAN, text_format(table->pool, "%s", word)});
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

static Words split_line(Pool *pool, const char *line, char separator) {
    const Words pieces = text_split(pool, line, separator);
    Words cells = {0};
    for (int i = 0; i < pieces.count; i++)
        if (separator != ' ' || *pieces.item[i])
            APPEND(pool, cells.item, cells.count, text_trim(pool, pieces.item[i]));
    return cells;
}

static Cell parse_cell(const char *text) {
    char *end = NULL;
    const double number = strtod(text, &end);
    return *end ? (Cell){NAN, text} : (Cell){*text ? number : NAN, NULL};
}

Table *table_parse(Pool *pool, const char *name, const char *text, Status *status) {
    Table *table = table_new(pool);
    const Words lines = text_split(pool, text, '\n');
    char separator = '\0';
    for (int i = 0; i < lines.count; i++) {
        const char *line = lines.item[i];
        if (!*text_trim(pool, line) || *line == '#')
            continue;
        if (!separator) {
            separator = (char)(strchr(line, '\t') ? '\t' : strchr(line, ',') ? ',' : ' ');
            table->columns = split_line(pool, line, separator);
            if (parse_cell(table->columns.item[0]).word || !*table->columns.item[0])
                continue;
            status_set(status, "%s:%d: the first line of a table must name its columns", name,
                       i + 1);
            return NULL;
        }
        const Words cells = split_line(pool, line, separator);
        if (cells.count != table->columns.count) {
            status_set(status, "%s:%d: %d values for %d columns", name, i + 1, cells.count,
                       table->columns.count);
            return NULL;
        }
        table_add_row(table);
        Row *row = &table->row[table->rows - 1];
        for (int k = 0; k < cells.count; k++)
            APPEND(pool, row->cell, row->count, parse_cell(cells.item[k]));
    }
    if (table->rows)
        return table;
    status_set(status, "%s: neither records nor a table with rows; run wg-mesh first", name);
    return NULL;
}
