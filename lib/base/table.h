/* Tables with named columns, whose cells are numbers or words. */
#ifndef WG_BASE_TABLE_H
#define WG_BASE_TABLE_H

#include "base/text.h"

typedef struct {
    double number;    /* NaN where there is no value */
    const char *word; /* NULL for a number */
} Cell;

typedef struct {
    Cell *cell;
    int count;
} Row;

typedef struct {
    Pool *pool;
    Words columns;
    Row *row;
    int rows;
} Table;

typedef enum { TABLE_TABS, TABLE_CSV, TABLE_ALIGNED } TableStyle;

Table *table_new(Pool *pool);
void table_add_row(Table *table);

/* These set a cell of the last row, and add its column if need be. With no row they only add the
 * column. */
void table_set(Table *table, const char *column, double number);
void table_set_word(Table *table, const char *column, const char *word);

/* A column of -1, or one that the row lacks, gives NaN. */
Cell table_cell(const Table *table, int row, int column);

/* Fails unless the table has each of these columns. */
bool table_require(const Table *table, Words columns, Status *status);

/* The columns that a list means, if it was cut at every comma: neighbouring pieces that make up a
 * column's name, quoted or not, are joined again. A piece that is in no name stays as it is. */
Words table_columns_meant(const Table *table, Words pieces);

/* Writes the named columns. For TABLE_ALIGNED, `widths` holds each column's width, which only
 * grows. */
void table_write(const Table *table, Words columns, TableStyle style, bool header, int *widths,
                 FILE *file);

/* Reads text in which a line names the columns, which are parted by tabs, semicolons, commas, bars
 * or spaces. Titles above it, comments and empty rows are passed over. Decimals may have commas.
 * A complex number's imaginary part goes into a further column, NAME_im. */
Table *table_parse(Pool *pool, const char *name, const char *text, Status *status);

#endif
