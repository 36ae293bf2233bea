#include "section/statement.h"

#include <ctype.h>
#include <string.h>

enum { INCLUDE_DEPTH_LIMIT = 16, STATEMENT_LIMIT = 20000, LINE_LIMIT = 100000 };

bool statement_blame(const Statement *statement, Status *status) {
    return FAIL_AT(status, "%s:%d", statement->file, statement->line);
}

static char *lower_case(char *text) {
    for (char *at = text; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return text;
}

static char *without_comment(Pool *pool, const char *line) {
    size_t length = 0;
    for (bool quoted = false; line[length] && (quoted || line[length] != '#'); length++)
        quoted ^= line[length] == '"';
    return text_trim(pool, text_slice(pool, line, length));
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
            const char *next = in + strspn(in, " \t\f\v");
            if (in > text && !strchr("=,:", in[-1]) && !strchr("=,:", *next))
                *out++ = '\n';
            in = next - 1;
        }
    }
    if (quoted)
        return FAIL(status, "a quote is not closed");
    return depth == 0 || FAIL(status, "the parentheses do not match");
}

static bool split_statement(Pool *pool, const char *text, Statement *statement, Status *status) {
    const size_t length = strcspn(text, " \t=");
    statement->keyword = lower_case(text_slice(pool, text, length));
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
        const char *word = words.item[i], *equals = strchr(word, '=');
        const char *key = equals ? lower_case(text_slice(pool, word, (size_t)(equals - word))) : "";
        if (!text_is_name(key)) {
            APPEND(pool, statement->operands.item, statement->operands.count, word);
            continue;
        }
        if (statement_setting(statement, key))
            return FAIL(status, "%s= is given twice", key);
        APPEND(pool, statement->keys.item, statement->keys.count, key);
        APPEND(pool, statement->values.item, statement->values.count, equals + 1);
    }
    return true;
}

static bool parse(Pool *pool, Source *source, const char *file, const char *text, int depth,
                  Statements *statements, Status *status) {
    const Words lines = text_split(pool, text, '\n');
    for (int i = 0; i < lines.count; i++) {
        const char *line = without_comment(pool, lines.item[i]);
        Statement statement = {.pool = pool, .file = file, .line = i + 1};
        if (!*line)
            continue;
        if (!split_statement(pool, line, &statement, status))
            return statement_blame(&statement, status);
        if (statements->count + statements->includes == STATEMENT_LIMIT)
            return FAIL(status, "%s:%d: more than the limit of %d statements", file, i + 1,
                        STATEMENT_LIMIT);
        if (!source || !text_equal(statement.keyword, "include")) {
            APPEND(pool, statements->item, statements->count, statement);
            continue;
        }
        statements->includes++;
        if (!statement_expect(&statement, 1, "", status))
            return statement_blame(&statement, status);
        if (depth == INCLUDE_DEPTH_LIMIT)
            return FAIL(status, "%s:%d: an include loop, or includes nested over %d deep", file,
                        i + 1, INCLUDE_DEPTH_LIMIT);
        const char *path = source_resolve(pool, file, statement.operands.item[0]);
        const char *included = source_text(source, path, status);
        if (!included)
            return statement_blame(&statement, status);
        if (!parse(pool, source, path, included, depth + 1, statements, status))
            return false;
    }
    return true;
}

bool statements_parse(Pool *pool, Source *source, const char *file, const char *text,
                      Statements *statements, Status *status) {
    return parse(pool, source, file, text, 0, statements, status);
}

bool statement_expect(const Statement *statement, int operands, const char *keys, Status *status) {
    const Words known = *keys ? text_split(statement->pool, keys, ' ') : (Words){0};
    for (int i = 0; i < statement->keys.count; i++)
        if (words_find(known, statement->keys.item[i]) < 0)
            return FAIL(status, "%s has no setting '%s'%s", statement->keyword,
                        statement->keys.item[i],
                        words_suggest(statement->pool, known, statement->keys.item[i]));
    if (operands >= 0 && statement->operands.count > operands)
        return FAIL(status, "unexpected '%s' (an expression with spaces goes in parentheses)",
                    statement->operands.item[operands]);
    return statement->operands.count >= operands ||
           FAIL(status, "%s needs a name or value after it", statement->keyword);
}

const char *statement_setting(const Statement *statement, const char *key) {
    const int at = words_find(statement->keys, key);
    return at < 0 ? NULL : statement->values.item[at];
}

bool statement_require(const Statement *statement, const char *key, Status *status) {
    return statement_setting(statement, key) ||
           FAIL(status, "%s needs %s=", statement->keyword, key);
}

bool evaluate_list(Pool *pool, Scope *scope, const char *text, char separator, int count,
                   double *values, Status *status) {
    const Words pieces = text_split_outside(pool, text, separator);
    if (pieces.count != count)
        return FAIL(status, "'%s' should be %d values parted by '%c'%s", text, count, separator,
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
                     (isfinite(*value) || FAIL(status, "%s=%s is not finite", key, text)));
}

bool statement_range(const Statement *statement, Scope *scope, const char *key, double range[2],
                     Status *status) {
    const char *text = statement_setting(statement, key);
    if (!text)
        return true;
    if (!evaluate_list(statement->pool, scope, text, ':', 2, range, status))
        return false;
    if (range[0] > range[1] + 1e-8)
        return FAIL(status, "%s=%s runs backwards, from %g to %g", key, text, range[0], range[1]);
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
        return FAIL(status, "%s=%s is not a direction", key, text);
    for (int i = 0; i < 3; i++) /* cos(90*deg) stands for 0 */
        direction[i] = fabs(direction[i]) < 1e-14 * length ? 0 : direction[i] / length;
    return true;
}
