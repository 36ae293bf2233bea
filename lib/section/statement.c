#include "section/statement.h"

#include <ctype.h>
#include <string.h>

enum { INCLUDE_DEPTH_LIMIT = 16, STATEMENT_LIMIT = 20000, LINE_LIMIT = 100000, SETTING_LIMIT = 64 };

bool statement_blame(const Statement *statement, Status *status) {
    return FAIL_AT(status, "%s:%d", statement->file, statement->line);
}

/* The statement on the line that starts here, without its comment; NULL if there is none. */
static const char *line_text(Pool *pool, const char *line) {
    size_t length = 0;
    line += strspn(line, " \t\f\v");
    for (bool quoted = false;
         line[length] && line[length] != '\n' && (quoted || line[length] != '#'); length++)
        quoted ^= line[length] == '"';
    return length ? text_trim(pool, text_slice(pool, line, length)) : NULL;
}

/* Puts a line feed between the words. Spaces inside parentheses or quotes, or beside = , and :,
 * part nothing. */
static bool mark_words(const char *text, char *out, Status *status) {
    int depth = 0;
    bool quoted = false;
    for (const char *in = text; *in && depth >= 0; in++) {
        if (*in == '"') {
            quoted = !quoted;
        } else if (quoted || depth > 0 || !isspace((unsigned char)*in)) {
            depth += quoted ? 0 : (*in == '(') - (*in == ')');
            *out++ = *in;
        } else {
            const char *next = in;
            while (isspace((unsigned char)*next))
                next++;
            if (in > text && !strchr("=,:", in[-1]) && !strchr("=,:", *next))
                *out++ = '\n';
            in = next - 1;
        }
    }
    if (quoted)
        return FAIL(status, "a quote is not closed");
    return depth == 0 || FAIL(status, "the parentheses do not match");
}

/* Whether a word such as "nm" or "nm:0" goes on with the setting before it. */
static bool starts_with_unit(Pool *pool, const char *word) {
    return !strchr(word, '=') && unit_named(pool, text_slice(pool, word, text_name_length(word)));
}

static bool add_setting(Statement *statement, const char *key, const char *value, Status *status) {
    const char *comma = strchr(value, ',');
    if (statement_setting(statement, key))
        return FAIL(status, "%.60s= is given twice", key);
    if (statement->keys.count == SETTING_LIMIT)
        return FAIL(status, "more than the limit of %d settings", SETTING_LIMIT);
    for (; comma && !strchr(value, '('); comma = strchr(comma + 1, ','))
        if (comma[1 + text_name_length(comma + 1)] == '=')
            return FAIL(status, "settings are parted by spaces, not commas");
    APPEND(statement->pool, statement->keys.item, statement->keys.count, key);
    APPEND(statement->pool, statement->values.item, statement->values.count, value);
    return true;
}

static bool split_statement(Pool *pool, const char *text, Statement *statement, Status *status) {
    const size_t length = strcspn(text, " \t=");
    statement->keyword = text_lower(pool, text_slice(pool, text, length));
    statement->rest = text_trim(pool, text + length);
    if (strlen(text) > LINE_LIMIT)
        return FAIL(status, "the line is longer than the limit of %d bytes", LINE_LIMIT);
    if (text_equal(statement->keyword, "param") || !*statement->rest)
        return true;
    char *marked = NEW(pool, char, strlen(text) + 1);
    if (!mark_words(statement->rest, marked, status))
        return false;
    const Words words = text_split(pool, marked, '\n');
    for (int i = 0; i < words.count; i++) {
        const char *word = words.item[i];
        const size_t key = text_name_length(word);
        if (!key || word[key] != '=') {
            APPEND(pool, statement->operands.item, statement->operands.count, word);
            continue;
        }
        const char *value = word + key + 1;
        for (int k = 0; k < 3 && i + 1 < words.count && *value &&
                        isdigit((unsigned char)value[strlen(value) - 1]) &&
                        starts_with_unit(pool, words.item[i + 1]);
             k++)
            value = text_format(pool, "%s%s", value, words.item[++i]);
        if (!add_setting(statement, text_lower(pool, text_slice(pool, word, key)), value, status))
            return false;
    }
    return true;
}

/* The files that are being read, the innermost first. */
typedef struct Inclusion {
    const char *path, *text;
    int depth;
    const struct Inclusion *outer;
} Inclusion;

static bool open_include(Source *source, const Statement *statement, const Inclusion *outer,
                         Inclusion *inner, Status *status) {
    if (!statement_expect(statement, 1, "", status))
        return false;
    const char *path = source_resolve(statement->pool, outer->path, statement->operands.item[0]);
    *inner = (Inclusion){path, source_text(source, path, status), outer->depth + 1, outer};
    for (const Inclusion *open = outer; open; open = open->outer)
        if (text_equal(open->path, path))
            return FAIL(status, "an include loop: %s includes itself", path);
    return inner->text &&
           (inner->depth <= INCLUDE_DEPTH_LIMIT ||
            FAIL(status, "an include loop, or includes nested deeper than the limit of %d",
                 INCLUDE_DEPTH_LIMIT));
}

static bool parse(Pool *pool, Source *source, const Inclusion *file, Statements *statements,
                  Status *status) {
    int number = 1;
    statements->bytes += strlen(file->text);
    if (statements->bytes > SOURCE_LIMIT)
        return FAIL(status, "%s: the included text is larger than the limit of %d MB", file->path,
                    SOURCE_LIMIT >> 20);
    for (const char *at = file->text; at;
         at = strchr(at, '\n'), at = at ? at + 1 : NULL, number++) {
        const char *line = line_text(pool, at);
        Statement statement = {.pool = pool, .file = file->path, .line = number};
        Inclusion inner;
        if (!line)
            continue;
        if (!split_statement(pool, line, &statement, status))
            return statement_blame(&statement, status);
        if (statements->count + statements->includes == STATEMENT_LIMIT)
            return FAIL(status, "%s:%d: more than the limit of %d statements", file->path, number,
                        STATEMENT_LIMIT);
        if (!source || !text_equal(statement.keyword, "include")) {
            APPEND(pool, statements->item, statements->count, statement);
            continue;
        }
        statements->includes++;
        if (!open_include(source, &statement, file, &inner, status))
            return statement_blame(&statement, status);
        if (!parse(pool, source, &inner, statements, status))
            return false;
    }
    return true;
}

bool statements_parse(Pool *pool, Source *source, const char *file, const char *text,
                      Statements *statements, Status *status) {
    return parse(pool, source, &(Inclusion){file, text, 0, NULL}, statements, status);
}

bool source_statements(Pool *pool, Source *source, Statements *statements, Status *status) {
    if (!source->statements) {
        Statements *parsed = NEW(source->pool, Statements, 1);
        if (!statements_parse(source->pool, source, source->paths.item[0], source->texts.item[0],
                              parsed, status))
            return false;
        source->statements = parsed;
    }
    *statements = *source->statements;
    statements->item = COPY(pool, statements->item, statements->count);
    for (int i = 0; i < statements->count; i++)
        statements->item[i].pool = pool;
    return true;
}

static bool is_listed(const char *list, const char *word) {
    const size_t length = strlen(word);
    for (const char *at = strstr(list, word); at; at = strstr(at + 1, word))
        if ((at == list || at[-1] == ' ') && (!at[length] || at[length] == ' '))
            return true;
    return false;
}

bool statement_expect(const Statement *statement, int operands, const char *keys, Status *status) {
    for (int i = 0; i < statement->keys.count; i++)
        if (!is_listed(keys, statement->keys.item[i]))
            return FAIL(status, "%s has no setting '%.80s'%s", statement->keyword,
                        statement->keys.item[i],
                        words_suggest(statement->pool,
                                      *keys ? text_split(statement->pool, keys, ' ') : (Words){0},
                                      statement->keys.item[i]));
    if (operands >= 0 && statement->operands.count > operands)
        return FAIL(status, "unexpected '%.80s' (an expression with spaces goes in parentheses)",
                    statement->operands.item[operands]);
    return statement->operands.count >= operands ||
           FAIL(status, "%s needs a name or value after it", statement->keyword);
}

const char *statement_setting(const Statement *statement, const char *key) {
    const int at = words_find(statement->keys, key);
    return at < 0 || at >= statement->values.count ? NULL : statement->values.item[at];
}

bool statement_require(const Statement *statement, const char *key, Status *status) {
    return statement_setting(statement, key) ||
           FAIL(status, "%s needs %s=", statement->keyword, key);
}

bool evaluate_list(Pool *pool, Scope *scope, const char *text, char separator, int count,
                   double *values, Status *status) {
    Words pieces = text_split_outside(pool, text, separator);
    if (pieces.count == 1 && count > 1 && *text == '(' && text[strlen(text) - 1] == ')')
        pieces = text_split_outside(pool, text_slice(pool, text + 1, strlen(text) - 2), separator);
    if (pieces.count != count)
        return FAIL(status, "'%.80s' should be %d values parted by '%c'%s", text, count, separator,
                    separator == ',' && pieces.count > count ? "; write decimals with a point"
                                                             : "");
    for (int i = 0; i < count; i++)
        if (!scope_evaluate(scope, pieces.item[i], &values[i], status))
            return false;
    return true;
}

bool statement_number(const Statement *statement, Scope *scope, const char *key, double *value,
                      Status *status) {
    const char *text = statement_setting(statement, key);
    return !text || (scope_evaluate(scope, text, value, status) &&
                     (isfinite(*value) || FAIL(status, "%s=%.80s is not finite", key, text)));
}

bool statement_quantity(const Statement *statement, Scope *scope, const char *key,
                        Quantity *quantity, Status *status) {
    const char *text = statement_setting(statement, key);
    return !text || scope_quantity(scope, text, quantity, status);
}

bool statement_range(const Statement *statement, Scope *scope, const char *key, double range[2],
                     Status *status) {
    const char *text = statement_setting(statement, key);
    if (!text)
        return true;
    if (!evaluate_list(statement->pool, scope, text, ':', 2, range, status))
        return false;
    if (range[0] > range[1] + 1e-8)
        return FAIL(status, "%s=%.80s runs backwards, from %g to %g", key, text, range[0],
                    range[1]);
    range[1] = fmax(range[0], range[1]);
    return true;
}

bool statement_direction(const Statement *statement, Scope *scope, const char *key,
                         double direction[3], Status *status) {
    const char *text = statement_setting(statement, key);
    if (!text)
        return true;
    if (!evaluate_list(statement->pool, scope, text, ',', 3, direction, status))
        return false;
    const double length = hypot(hypot(direction[0], direction[1]), direction[2]);
    if (!(length > 0 && isfinite(length)))
        return FAIL(status, "%s=%.80s is not a direction", key, text);
    for (int i = 0; i < 3; i++) /* cos(90*deg) stands for 0 */
        direction[i] = fabs(direction[i]) < 1e-14 * length ? 0 : direction[i] / length;
    return true;
}
