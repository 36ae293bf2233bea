/* Text tables as people, spreadsheets and other programs save them. */
#include "base/numbers.h"
#include "base/table.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { PREAMBLE_LIMIT = 200, COLUMN_LIMIT = 10000 };

typedef struct {
    const char *at;
    int line;          /* the last that was read */
    char separator;    /* a space stands for any run of blanks */
    const char *marks; /* that start a comment */
} Cursor;

/* A quoted cell may hold separators and line feeds, and "" for a quote. */
static const char *read_cell(Pool *pool, Cursor *cursor) {
    const bool blanks = cursor->separator == ' ';
    const char *start = cursor->at + strspn(cursor->at, cursor->separator == '\t' ? " " : " \t"),
               *end = start;
    while (*end == '"' && strchr(end + 1, '"'))
        end = strchr(end + 1, '"') + 1;
    const bool quoted = end > start;
    end += strcspn(end, (const char[]){'\n', cursor->separator, blanks ? '\t' : '\0', '\0'});
    char *cell = text_slice(pool, start, (size_t)(end - start)), *out = cell;
    for (const char *in = start + quoted; quoted && in < end; in++) {
        cursor->line += *in == '\n';
        if (*in != '"' || in[1] == '"')
            *out++ = *in;
        in += *in == '"' && in[1] == '"';
    }
    if (quoted)
        *out = '\0';
    cursor->at = end + (blanks ? strspn(end, " \t") : 0);
    return text_trim(pool, cell);
}

/* One line's cells, without the empty ones at its end. */
static Words read_line(Pool *pool, Cursor *cursor, int *written) {
    Words cells = {0};
    cursor->line++;
    for (bool more = true; more && cells.count <= COLUMN_LIMIT;) {
        APPEND(pool, cells.item, cells.count, read_cell(pool, cursor));
        more = *cursor->at && *cursor->at != '\n';
        cursor->at += *cursor->at && (!more || cursor->separator != ' ');
    }
    *written = cells.count;
    while (cells.count && cells.count <= COLUMN_LIMIT && !*cells.item[cells.count - 1])
        cells.count--;
    return cells;
}

/* Such as #N/A and #DIV/0!. */
static bool starts_with_error(const char *text) {
    static const char *const errors[] = {"#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?"};
    for (int i = 0; i < COUNT_OF(errors); i++)
        if (strncmp(text, errors[i], strlen(errors[i])) == 0)
            return true;
    return false;
}

static bool is_comment(const Cursor *cursor) {
    const char *line = cursor->at + strspn(cursor->at, " ");
    return *line && strchr(cursor->marks, *line) && !starts_with_error(line);
}

static void skip_line(Cursor *cursor) {
    cursor->at += strcspn(cursor->at, "\n");
    cursor->at += *cursor->at != '\0';
    cursor->line++;
}

static bool is_missing(const char *text) {
    static const char *const marks[] = {"", "-", "NA", "N/A", "null", "None"};
    for (int i = 0; i < COUNT_OF(marks); i++)
        if (strcasecmp(text, marks[i]) == 0)
            return true;
    return starts_with_error(text);
}

/* A real number, or a complex one such as 1-2i or (1-2j). */
static bool read_number(Pool *pool, const char *text, Complex *number) {
    char *pointed = text_slice(pool, text, strlen(text)), *comma = strchr(pointed, ','),
         *end = NULL;
    if (comma)
        *comma = '.';
    const bool enclosed = *pointed == '(';
    const double real = strtod(pointed + enclosed, &end);
    *number = real;
    if (end == pointed + enclosed || (*end != '+' && *end != '-'))
        return *text && !*end && !enclosed;
    const double imaginary = strtod(end, &end);
    *number = CMPLX(real, imaginary);
    return (*end == 'i' || *end == 'j') && text_equal(end + 1, enclosed ? ")" : "");
}

static bool has_number(Pool *pool, Words cells) {
    Complex unused = 0;
    for (int i = 0; i < cells.count; i++)
        if (read_number(pool, cells.item[i], &unused) || starts_with_error(cells.item[i]))
            return true;
    return false;
}

static bool looks_like_unit(const char *cell) {
    static const char *units[] = {"um", "\u00b5m", "\u03bcm", "nm", "mm", "deg", "dB", "dB/cm"};
    return (*cell && strchr("([-", *cell)) ||
           words_find((Words){units, COUNT_OF(units)}, cell) >= 0;
}

/* A second line of as many cells gives units if one looks so, or if it is too full for the first to
 * be a title by chance. */
static bool gives_units(Words header, Words cells, int written, char separator) {
    bool marked = cells.count > 2 && cells.count == header.count && separator != ' ';
    for (int i = 0; i < cells.count; i++)
        marked |= looks_like_unit(cells.item[i]);
    return marked && cells.count <= header.count && written >= header.count;
}

/* Cuts a line into `count` names, if that can be done at the wide gaps alone; or also after each
 * (unit); or at every gap but those before a unit. */
static bool names_with_spaces(Pool *pool, const char *line, int count, Words *header) {
    line = text_trim(pool, text_slice(pool, line, strcspn(line, "\n")));
    for (int way = 0; way < 3; way++) {
        Words names = {0};
        for (const char *start = line, *at = line; *at && names.count <= count;) {
            const char *end = at + strcspn(at, " ");
            at = end + strspn(end, " ");
            const bool before_unit = strchr("([@", *at), after_unit = strchr(")]", end[-1]);
            if (*at && at - end < 2 && (way == 0 || before_unit || (way == 1 && !after_unit)))
                continue;
            APPEND(pool, names.item, names.count, text_slice(pool, start, (size_t)(end - start)));
            start = at;
        }
        if (names.count == count && count > 1) {
            *header = names;
            return true;
        }
    }
    return false;
}

/* The header is the last line of `least` or more words above a row of as many cells that has a
 * number. A comment serves only if nothing else does, as when NumPy wrote it. On success the cursor
 * is left below it. */
static bool find_header(Pool *pool, Cursor *cursor, int least, Words *header) {
    Cursor ahead = *cursor, below = *cursor;
    const char *above = NULL; /* the last line, if it might have names */
    *header = (Words){0};
    for (bool commented = true; *ahead.at && ahead.line < PREAMBLE_LIMIT;) {
        const bool comment = is_comment(&ahead);
        int written = 0;
        if (comment && !commented) {
            skip_line(&ahead);
            continue;
        }
        ahead.at += comment ? strspn(ahead.at, text_format(pool, " %s", ahead.marks)) : 0;
        const Cursor start = ahead;
        const Words cells = read_line(pool, &ahead, &written);
        const bool data = !comment && has_number(pool, (Words){cells.item, cells.count > 0});
        if (data && above && ahead.separator == ' ' && header->count != cells.count &&
            names_with_spaces(pool, above, cells.count, header)) {
            *cursor = start;
            return true;
        }
        if (cells.count)
            above = comment || !has_number(pool, cells) ? start.at : NULL;
        if (!has_number(pool, cells)) {
            if (cells.count) {
                const bool units =
                    !commented && gives_units(*header, cells, written, ahead.separator);
                *header = units ? *header : cells;
                below = ahead;
                commented = comment;
            }
        } else if (!comment && header->count >= least && written >= header->count &&
                   cells.count <= header->count) {
            *cursor = below;
            return true;
        } else if (!comment && commented) {
            *header = (Words){0};
        }
    }
    return false;
}

typedef struct {
    Table *table;
    int columns;            /* that the text has */
    const char **imaginary; /* for each: the column of its imaginary parts, if it has had one */
    bool *numeric;          /* of each column: it has had a number */
    const char **word;      /* and a word that it has had */
    bool point, comma;      /* the marks that numbers have had */
    const char *doubtful;   /* a number whose mark might part thousands */
} Filling;

static void note_mark(Filling *filling, const char *text) {
    const char *digits = text + strspn(text, "+-"), *mark = digits + strspn(digits, "0123456789");
    filling->point |= *mark == '.';
    filling->comma |= *mark == ',';
    if (!filling->doubtful && *mark && strchr(".,", *mark) && *digits > '0' && mark - digits <= 3 &&
        strlen(mark) == 4 && strspn(mark + 1, "0123456789") == 3)
        filling->doubtful = text_slice(filling->table->pool, text, strlen(text));
}

static bool add_imaginary(Filling *filling, int column, double value, Status *status) {
    Table *table = filling->table;
    const char **name = &filling->imaginary[column];
    if (!*name) {
        *name = text_format(table->pool, "%s_im", table->columns.item[column]);
        if (words_find(table->columns, *name) >= 0)
            return FAIL(status, "two columns are called '%.60s'", *name);
    }
    table_set(table, *name, value);
    return true;
}

/* A real number in a complex column has an imaginary part of 0. */
static void fill_imaginary(const Filling *filling) {
    Table *table = filling->table;
    for (int i = 0; i < filling->columns; i++) {
        const int column =
            filling->imaginary[i] ? words_find(table->columns, filling->imaginary[i]) : -1;
        for (Row *row = table->row; column >= 0 && row < table->row + table->rows; row++) {
            while (row->count <= column)
                APPEND(table->pool, row->cell, row->count, (Cell){NAN, NULL});
            if (isnan(row->cell[column].number) && !isnan(row->cell[i].number))
                row->cell[column].number = 0;
        }
    }
}

static bool add_cell(Pool *scratch, Filling *filling, int column, const char *text,
                     Status *status) {
    Table *table = filling->table;
    Cell *cell = &table->row[table->rows - 1].cell[column];
    Complex number = 0;
    if (is_missing(text)) {
        *cell = (Cell){NAN, NULL};
    } else if (read_number(scratch, text, &number)) {
        cell->number = creal(number);
        filling->numeric[column] |= !isnan(cell->number);
        note_mark(filling, text);
        if (cimag(number) != 0 && !add_imaginary(filling, column, cimag(number), status))
            return false;
    } else {
        *cell = (Cell){NAN, text_slice(table->pool, text, strlen(text))};
        filling->word[column] = cell->word;
    }
    if (filling->numeric[column] && filling->word[column])
        return FAIL(status,
                    "the column '%.60s' has numbers, and also '%.60s'; write numbers without units "
                    "or marks for thousands",
                    table->columns.item[column], filling->word[column]);
    return !(filling->point && filling->comma && filling->doubtful) ||
           FAIL(status,
                "numbers have both points and commas, so the mark in '%s' may part "
                "thousands; use one decimal mark, and none for thousands",
                filling->doubtful);
}

/* Tables that were joined by cat repeat their header. */
static bool repeats_header(const Filling *filling, Words cells) {
    int same = 0;
    while (same < smaller(cells.count, filling->columns) &&
           text_equal(cells.item[same], filling->table->columns.item[same]))
        same++;
    return same == filling->columns;
}

static bool add_line(Pool *scratch, Filling *filling, Cursor *cursor, Status *status) {
    Table *table = filling->table;
    const int columns = filling->columns;
    int written = 0;
    const Words cells = read_line(scratch, cursor, &written);
    if (!cells.count || repeats_header(filling, cells))
        return true;
    if (written < columns || cells.count > columns)
        return FAIL(status, "%d values for %d columns%s", cells.count, columns,
                    cells.count > columns && cursor->separator == ','
                        ? "; with decimal commas, part the columns by semicolons"
                    : cursor->separator == ' ' ? "; if this is a section file, run wg-mesh first"
                                               : "");
    APPEND(table->pool, table->row, table->rows, (Row){NEW(table->pool, Cell, columns), columns});
    for (int i = 0; i < columns; i++)
        if (!add_cell(scratch, filling, i, cells.item[i], status))
            return false;
    return true;
}

static bool fill(Table *table, Cursor *cursor, Status *status) {
    Filling filling = {.table = table,
                       .columns = table->columns.count,
                       .imaginary = NEW(table->pool, const char *, table->columns.count),
                       .numeric = NEW(table->pool, bool, table->columns.count),
                       .word = NEW(table->pool, const char *, table->columns.count)};
    if (table->columns.count > COLUMN_LIMIT)
        return FAIL(status, "more than the limit of %d columns", COLUMN_LIMIT);
    for (int i = 0; i < table->columns.count; i++)
        if (*table->columns.item[i] && words_find(table->columns, table->columns.item[i]) < i)
            return FAIL(status, "two columns are called '%.60s'", table->columns.item[i]);
    bool ok = true;
    while (ok && *cursor->at) {
        Pool *scratch = pool_new(NULL);
        if (is_comment(cursor))
            skip_line(cursor);
        else
            ok = add_line(scratch, &filling, cursor, status);
        pool_free(scratch);
    }
    if (ok)
        fill_imaginary(&filling);
    return ok;
}

/* Sets `found` if there is a header, even though what follows it may fail. */
static Table *parse_with(Pool *pool, const char *name, const char *text, const char *marks,
                         bool *found, Status *status) {
    static const char separators[] = "\t;,| \n"; /* the last for a single column */
    Table *table = table_new(pool);
    for (const char *separator = separators; *separator; separator++) {
        Cursor cursor = {text, 0, *separator, marks};
        if (find_header(pool, &cursor, separator[1] ? 2 : 1, &table->columns)) {
            *found = true;
            return fill(table, &cursor, status) || FAIL_AT(status, "%s:%d", name, cursor.line)
                       ? table
                       : NULL;
        }
    }
    return NULL;
}

/* A % starts a comment for COMSOL and MATLAB, but for others a name, such as %Ge. It is a comment
 * if the text begins with one that a space or another such line follows, or if the table cannot be
 * read otherwise. */
Table *table_parse(Pool *pool, const char *name, const char *text, Status *status) {
    static const char *const marks[] = {"#", "#%"};
    const bool percent_first = *text == '%' && (strncmp(text, "% ", 2) == 0 || strstr(text, "\n%"));
    bool found = false;
    Table *table = parse_with(pool, name, text, marks[percent_first], &found, status);
    if (!table && strchr(text, '%'))
        table = parse_with(pool, name, text, marks[!percent_first], &found,
                           found ? &(Status){0} : status);
    if (table || found)
        return table;
    status_set(status,
               "%s: neither records (run wg-mesh first) nor a table: a line of names, and rows "
               "with a value for each",
               name);
    return NULL;
}
