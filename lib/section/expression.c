#include "section/expression.h"

#include <ctype.h>
#include <muParserDLL.h>
#include <stdlib.h>
#include <string.h>

void values_set(Pool *pool, Values *values, const char *name, double value) {
    const int at = words_add(pool, &values->names, name);
    values->value = pool_grow(pool, values->value, (size_t)at, sizeof(double));
    values->value[at] = value;
}

double values_get(Values values, const char *name, double fallback) {
    const int at = words_find(values.names, name);
    return at < 0 ? fallback : values.value[at];
}

Values values_merged(Pool *pool, Values base, Values over) {
    Values merged = {0};
    for (int i = 0; i < base.names.count; i++)
        values_set(pool, &merged, base.names.item[i], base.value[i]);
    for (int i = 0; i < over.names.count; i++)
        values_set(pool, &merged, over.names.item[i], over.value[i]);
    return merged;
}

struct Scope {
    Pool *pool;
    muParserHandle_t parser; /* only of a profile, which keeps its expression there */
    Values defined;
    Words used;
    Point position;
};

/* muParser's C interface copies its messages, which quote the expression, into 2048 bytes. */
enum { EXPRESSION_LIMIT = 1500 };

enum { TOO_MANY_ARGUMENTS = 14 }; /* its code for that error */

static double from_nanometres(double value) {
    return value / 1e3;
}
static double from_micrometres(double value) {
    return value;
}
static double from_millimetres(double value) {
    return value * 1e3;
}
static double from_centimetres(double value) {
    return value * MICROMETRES_PER_CM;
}

static double from_hertz(double value) {
    return value / 1e9;
}
static double from_kilohertz(double value) {
    return value / 1e6;
}

typedef struct {
    const char *name;
    double (*apply)(double);
} Function;

/* Lengths are in micrometres and frequencies in gigahertz, so the two share some factors. */
static const Function UNITS[] = {
    {"nm", from_nanometres},  {"um", from_micrometres},  {"mm", from_millimetres},
    {"cm", from_centimetres}, {"hz", from_hertz},        {"khz", from_kilohertz},
    {"mhz", from_nanometres}, {"ghz", from_micrometres}, {"thz", from_millimetres}};

/* Those that muParser lacks, or computes by formulas that lose their digits. */
static const Function EXTRAS[] = {{"erf", erf},    {"erfc", erfc},   {"floor", floor},
                                  {"ceil", ceil},  {"asinh", asinh}, {"acosh", acosh},
                                  {"atanh", atanh}};

/* muParser's own && and || round constants to integers first, so these stand in, as & and |. */
enum { PRECEDENCE_OR = 1, PRECEDENCE_AND = 2, LEFT_TO_RIGHT = 0 };

static double both(double a, double b) {
    return a != 0 && b != 0;
}
static double either(double a, double b) {
    return a != 0 || b != 0;
}

static const char *FUNCTIONS[] = {
    "sqrt", "exp",  "log",   "ln",   "log2", "log10", "sin",   "cos",   "tan",   "asin",
    "acos", "atan", "atan2", "sinh", "cosh", "tanh",  "asinh", "acosh", "atanh", "abs",
    "sign", "rint", "min",   "max",  "sum",  "avg",   "erf",   "erfc",  "floor", "ceil"};

const char *unit_named(Pool *pool, const char *word) {
    if (text_equal(word, "\u00b5m") || text_equal(word, "\u03bcm"))
        return "um";
    for (int i = 0; i < COUNT_OF(UNITS); i++)
        if (text_equal(text_lower(pool, word), UNITS[i].name))
            return UNITS[i].name;
    return NULL;
}

void scope_define(Scope *scope, const char *name, double value) {
    values_set(scope->pool, &scope->defined, name, value);
}

bool scope_has_used(const Scope *scope, const char *name) {
    return words_find(scope->used, name) >= 0;
}

static muParserHandle_t parser_new(Point *position) {
    char letters[256] = {0};
    for (int code = 1, count = 0; code < 256; code++)
        if (isalnum(code) || code == '_' || code > 127)
            letters[count++] = (char)code;
    muParserHandle_t parser = mupCreate(muBASETYPE_FLOAT);
    mupDefineNameChars(parser, letters);
    for (int i = 0; i < COUNT_OF(UNITS); i++)
        mupDefinePostfixOprt(parser, UNITS[i].name, UNITS[i].apply, 1);
    for (int i = 0; i < COUNT_OF(EXTRAS); i++)
        mupDefineFun1(parser, EXTRAS[i].name, EXTRAS[i].apply, 1);
    mupDefineOprt(parser, "&", both, PRECEDENCE_AND, LEFT_TO_RIGHT, 1);
    mupDefineOprt(parser, "|", either, PRECEDENCE_OR, LEFT_TO_RIGHT, 1);
    mupDefineVar(parser, "x", &position->x);
    mupDefineVar(parser, "y", &position->y);
    return parser;
}

/* A sweep evaluates a section thousands of times, mostly with the same values. So all scopes but
 * profiles share a parser, and its latest results are kept by the fingerprints of their inputs. */
static _Thread_local struct {
    muParserHandle_t parser;
    Point origin;
    struct {
        uint64_t inputs;
        double value;
    } result[509];
} shared;

Scope *scope_new(Pool *pool) {
    Scope *scope = NEW(pool, Scope, 1);
    scope->pool = pool;
    scope_define(scope, "pi", PI);
    scope_define(scope, "deg", PI / 180);
    scope_define(scope, "inf", INFINITY);
    return scope;
}

/* An expression in muParser's spelling, and what it refers to. */
typedef struct {
    char *text;
    Values used;
    bool varies, infinite; /* it uses x or y; it uses an infinite value */
    bool stray_comma;      /* one that parts no arguments */
} Expression;

/* The language's own words may be in any letter case, but a declared name wins. */
static const char *resolve(Scope *scope, const char *name, Expression *expression, Status *status) {
    static const char *constants[] = {"pi", "deg", "inf", "wavelength"};
    Pool *pool = scope->pool;
    const char *lower = text_lower(pool, name);
    if (words_find(scope->defined.names, name) < 0 &&
        words_find((Words){constants, COUNT_OF(constants)}, lower) >= 0)
        name = lower;
    const int at = words_find(scope->defined.names, name);
    if (at >= 0) {
        values_set(pool, &expression->used, name, scope->defined.value[at]);
        words_add(pool, &scope->used, name);
        expression->infinite |= isinf(scope->defined.value[at]) != 0;
        return name;
    }
    if (text_equal(name, "x") || text_equal(name, "y")) {
        expression->varies = true;
        return name;
    }
    const Words functions = {FUNCTIONS, COUNT_OF(FUNCTIONS)};
    if (unit_named(pool, name) || words_find(functions, lower) >= 0)
        return unit_named(pool, name) ? unit_named(pool, name) : lower;
    const char *hint = words_suggest(pool, scope->defined.names, name);
    if (text_equal(lower, "i") || text_equal(lower, "j"))
        hint = "; numbers are real, and loss is given by k= or eps_loss=";
    else if (text_equal(lower, "x") || text_equal(lower, "y"))
        hint = "; the coordinates are x and y";
    else if (*hint != ';' && *words_suggest(pool, functions, name) == ';')
        hint = words_suggest(pool, functions, name);
    status_set(status, "'%.80s' is not defined%s", name, hint);
    return NULL;
}

/* What has gone before, within one pair of parentheses. */
typedef struct {
    bool call;     /* they hold a function's arguments */
    bool exponent; /* the present operand follows a ^ */
    bool ordered;  /* it follows a < or a > */
} Level;

typedef struct {
    const char *text, *in;
    char *out;
    Level *level;
    int depth;
    bool operand, function; /* the last token ended an operand; it named a function */
} Rewriter;

static bool respell_name(Scope *scope, Rewriter *rewriter, Expression *expression, Status *status) {
    const size_t length = text_name_length(rewriter->in);
    const char *name =
        resolve(scope, text_slice(scope->pool, rewriter->in, length), expression, status);
    if (!name)
        return false;
    const bool declared = words_find(scope->defined.names, name) >= 0;
    if (!declared && unit_named(scope->pool, name) && rewriter->level[rewriter->depth].exponent)
        return FAIL(status, "'%.80s' has a unit in an exponent; use parentheses, as in (10^3)%s",
                    rewriter->text, name);
    rewriter->out = stpcpy(rewriter->out, name);
    rewriter->in += length;
    rewriter->function =
        !declared && words_find((Words){FUNCTIONS, COUNT_OF(FUNCTIONS)}, name) >= 0;
    rewriter->operand = !rewriter->function;
    if (rewriter->function) /* muParser wants the parenthesis at once */
        rewriter->in += strspn(rewriter->in, " \t");
    return true;
}

static bool respell_symbol(Rewriter *rewriter, Expression *expression, Status *status) {
    Level *level = &rewriter->level[rewriter->depth];
    const char *in = rewriter->in;
    const char symbol = (char)(strncmp(in, "**", 2) == 0 ? '^' : *in);
    const bool doubled = strchr("*&|", *in) && in[1] == *in,
               with_equals = strchr("<>!=", *in) && in[1] == '=';
    if (symbol == '=' && !with_equals)
        return FAIL(status, "'%.80s' has an '='; settings are parted by spaces", rewriter->text);
    if (strchr("&|", symbol) && !doubled)
        return FAIL(status, "'%.80s' has a single '%c'; write it twice", rewriter->text, symbol);
    if (strchr("<>", symbol) && level->ordered)
        return FAIL(status, "'%.80s' has a chain of comparisons; join them, as in a < b && b < c",
                    rewriter->text);
    if (symbol == '(') {
        rewriter->level[++rewriter->depth] = (Level){.call = rewriter->function};
    } else if (symbol == ')') {
        rewriter->depth -= rewriter->depth > 0;
    } else if (rewriter->operand) { /* an operator, and not a sign */
        level->exponent = symbol == '^';
        level->ordered = strchr("<>", symbol) || (level->ordered && strchr("+-*/^", symbol));
    }
    expression->stray_comma |= symbol == ',' && !level->call;
    rewriter->operand = symbol == ')';
    rewriter->function = false;
    *rewriter->out++ = symbol;
    if (with_equals || (doubled && symbol != '^')) /* muParser's messages count places */
        *rewriter->out++ = with_equals ? '=' : ' ';
    rewriter->in += 1 + (doubled || with_equals);
    return true;
}

static bool respell(Scope *scope, const char *text, Expression *expression, Status *status) {
    *expression = (Expression){.text = NEW(scope->pool, char, strlen(text) + 1)};
    Level level[EXPRESSION_LIMIT + 1];
    Rewriter rewriter = {.text = text, .in = text, .out = expression->text, .level = level};
    level[0] = (Level){0};
    for (bool ok = true; *rewriter.in;) {
        const unsigned char first = (unsigned char)*rewriter.in;
        char *end = NULL;
        if ((isdigit(first) || first == '.') && isinf(strtod(rewriter.in, &end)))
            return FAIL(status, "'%.80s' is not finite", text);
        if (end && end > rewriter.in) {
            while (rewriter.in < end)
                *rewriter.out++ = *rewriter.in++;
            rewriter.operand = true;
        } else if (isspace(first)) {
            *rewriter.out++ = *rewriter.in++;
        } else {
            ok = text_name_length(rewriter.in) ? respell_name(scope, &rewriter, expression, status)
                                               : respell_symbol(&rewriter, expression, status);
        }
        if (!ok)
            return false;
    }
    return true;
}

static bool has_decimal_comma(const char *text) {
    for (const char *at = strchr(text, ','); at; at = strchr(at + 1, ','))
        if (at > text && isdigit((unsigned char)at[-1]) && isdigit((unsigned char)at[1]))
            return true;
    return false;
}

static bool run_parser(muParserHandle_t parser, const char *text, const Expression *expression,
                       double *value, Status *status) {
    int results = 0;
    mupErrorReset(parser);
    mupClearConst(parser);
    for (int i = 0; i < expression->used.names.count; i++)
        mupDefineConst(parser, expression->used.names.item[i], expression->used.value[i]);
    mupSetExpr(parser, expression->text);
    const double *result = mupError(parser) ? NULL : mupEvalMulti(parser, &results);
    const bool failed = mupError(parser) || !result;
    if (expression->stray_comma || (!failed && results != 1))
        return FAIL(status, "'%.80s' has a comma; write decimals with a point", text);
    if (failed && mupGetErrorCode(parser) == TOO_MANY_ARGUMENTS && has_decimal_comma(text))
        return FAIL(status, "'%.80s' has a comma; write decimals with a point", text);
    if (failed)
        return FAIL(status, "cannot evaluate '%.80s': %s", text, mupGetErrorMsg(parser));
    *value = result[0];
    return expression->varies || !isnan(*value) || FAIL(status, "'%.80s' is not a number", text);
}

static bool compile(Scope *scope, const char *text, Expression *expression, double *value,
                    Status *status) {
    if (!text[strspn(text, " \t")])
        return FAIL(status, "a value is missing");
    if (strlen(text) > EXPRESSION_LIMIT)
        return FAIL(status, "an expression is longer than the limit of %d bytes", EXPRESSION_LIMIT);
    if (!respell(scope, text_plain(scope->pool, text), expression, status))
        return false;
    if (scope->parser)
        return run_parser(scope->parser, text, expression, value, status);
    const Values used = expression->used;
    uint64_t inputs = fingerprint(0, expression->text, strlen(expression->text) + 1);
    for (int i = 0; i < used.names.count; i++)
        inputs = fingerprint(fingerprint(inputs, used.names.item[i], strlen(used.names.item[i])),
                             &used.value[i], sizeof(double));
    const size_t place = inputs % COUNT_OF(shared.result);
    if (shared.result[place].inputs != inputs) {
        shared.parser = shared.parser ? shared.parser : parser_new(&shared.origin);
        if (!run_parser(shared.parser, text, expression, value, status))
            return false;
        shared.result[place].inputs = inputs;
        shared.result[place].value = *value;
    }
    *value = shared.result[place].value;
    return true;
}

static bool evaluate(Scope *scope, const char *text, bool unbounded, double *value,
                     Status *status) {
    Expression expression;
    if (!compile(scope, text, &expression, value, status))
        return false;
    if (expression.varies)
        return FAIL(status, "'%.80s': only a material's index may depend on x and y", text);
    return isfinite(*value) || expression.infinite || unbounded ||
           FAIL(status, "'%.80s' is not finite; write inf if you mean that", text);
}

bool scope_evaluate(Scope *scope, const char *text, double *value, Status *status) {
    return evaluate(scope, text, false, value, status);
}

bool scope_evaluate_unbounded(Scope *scope, const char *text, double *value, Status *status) {
    return evaluate(scope, text, true, value, status);
}

bool scope_quantity(Scope *scope, const char *text, Quantity *quantity, Status *status) {
    Expression expression;
    *quantity = (Quantity){.given = true};
    if (!compile(scope, text, &expression, &quantity->value, status))
        return false;
    if (!expression.varies)
        return isfinite(quantity->value) || FAIL(status, "'%.80s' is not finite", text);
    quantity->profile = scope_new(scope->pool);
    quantity->profile->parser = parser_new(&quantity->profile->position);
    pool_defer(scope->pool, mupRelease, quantity->profile->parser);
    for (int i = 0; i < expression.used.names.count; i++)
        scope_define(quantity->profile, expression.used.names.item[i], expression.used.value[i]);
    return compile(quantity->profile, text, &expression, &quantity->value, status);
}

double quantity_at(const Quantity *quantity, Point point) {
    if (!quantity->profile)
        return quantity->value;
    quantity->profile->position = point;
    return mupEval(quantity->profile->parser);
}
