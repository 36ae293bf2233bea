/* One line of a section or perturbation file: a keyword, operands, and key=value settings. */
#ifndef WG_SECTION_STATEMENT_H
#define WG_SECTION_STATEMENT_H

#include "section/expression.h"
#include "section/source.h"

typedef struct {
    Pool *pool;
    const char *file;
    int line;
    const char *keyword; /* in lower case, like the keys */
    const char *rest;    /* all that follows the keyword */
    Words operands, keys, values;
} Statement;

typedef struct Statements {
    Statement *item;
    int count;
    int includes; /* that were replaced by their files */
    size_t bytes; /* of all the text that was read */
} Statements;

/* Appends the statements of a text. With a source, `include` is replaced by the file that it names.
 */
bool statements_parse(Pool *pool, Source *source, const char *file, const char *text,
                      Statements *statements, Status *status);

/* Those of a source's first text, which is parsed only once. */
bool source_statements(Pool *pool, Source *source, Statements *statements, Status *status);

/* Puts the statement's file and line before the error; returns false. */
bool statement_blame(const Statement *statement, Status *status);

/* Checks the number of operands (any if negative), and that each key is among the space-separated
 * ones. */
bool statement_expect(const Statement *statement, int operands, const char *keys, Status *status);

/* A setting's text, or NULL. */
const char *statement_setting(const Statement *statement, const char *key);
bool statement_require(const Statement *statement, const char *key, Status *status);

/* These leave the result alone if the setting is absent. Only a range may be infinite. */
bool statement_number(const Statement *statement, Scope *scope, const char *key, double *value,
                      Status *status);
bool statement_quantity(const Statement *statement, Scope *scope, const char *key,
                        Quantity *quantity, Status *status);
bool statement_range(const Statement *statement, Scope *scope, const char *key, double range[2],
                     Status *status);

/* X,Y,Z, scaled to unit length. */
bool statement_direction(const Statement *statement, Scope *scope, const char *key,
                         double direction[3], Status *status);

/* Exactly `count` expressions with a separator between them. */
bool evaluate_list(Pool *pool, Scope *scope, const char *text, char separator, int count,
                   double *values, Status *status);

#endif
