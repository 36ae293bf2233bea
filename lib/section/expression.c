#include "section/expression.h"

#include <muParserDLL.h>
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
    muParserHandle_t parser;
    Values defined;
    Point position;
};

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

void scope_define(Scope *scope, const char *name, double value) {
    values_set(scope->pool, &scope->defined, name, value);
    mupDefineConst(scope->parser, name, value);
}

Scope *scope_new(Pool *pool) {
    Scope *scope = NEW(pool, Scope, 1);
    scope->pool = pool;
    scope->parser = mupCreate(muBASETYPE_FLOAT);
    pool_defer(pool, mupRelease, scope->parser);
    mupDefinePostfixOprt(scope->parser, "nm", from_nanometres, 1);
    mupDefinePostfixOprt(scope->parser, "um", from_micrometres, 1);
    mupDefinePostfixOprt(scope->parser, "mm", from_millimetres, 1);
    mupDefinePostfixOprt(scope->parser, "cm", from_centimetres, 1);
    mupDefineVar(scope->parser, "x", &scope->position.x);
    mupDefineVar(scope->parser, "y", &scope->position.y);
    scope_define(scope, "pi", PI);
    scope_define(scope, "deg", PI / 180);
    scope_define(scope, "inf", INFINITY);
    return scope;
}

static bool compile(Scope *scope, const char *text, double *value, bool *varies, Status *status) {
    enum { UNKNOWN_TOKEN = 1 };
    if (!*text)
        return FAIL(status, "a value is missing");
    if (text_split_outside(scope->pool, text, ',').count > 1)
        return FAIL(status, "'%s' has a comma; write decimals with a point", text);
    mupErrorReset(scope->parser);
    mupSetExpr(scope->parser, text);
    int results = 0;
    const double *result = mupError(scope->parser) ? NULL : mupEvalMulti(scope->parser, &results);
    if (mupError(scope->parser) || !result || results != 1) {
        const char *token = text_trim(scope->pool, mupGetErrorToken(scope->parser));
        if (mupGetErrorCode(scope->parser) == UNKNOWN_TOKEN && text_is_name(token))
            return FAIL(status, "'%s' is not defined%s", token,
                        words_suggest(scope->pool, scope->defined.names, token));
        return FAIL(status, "cannot evaluate '%s': %s", text, mupGetErrorMsg(scope->parser));
    }
    *value = result[0];
    *varies = mupGetExprVarNum(scope->parser) > 0;
    return *varies || !isnan(*value) || FAIL(status, "'%s' is not a number", text);
}

bool scope_evaluate(Scope *scope, const char *text, double *value, Status *status) {
    bool varies = false;
    return compile(scope, text, value, &varies, status) &&
           (!varies || FAIL(status, "'%s': only a material's index may depend on x and y", text));
}

bool scope_quantity(Scope *scope, const char *text, Quantity *quantity, Status *status) {
    bool varies = false;
    *quantity = (Quantity){.given = true};
    if (!compile(scope, text, &quantity->value, &varies, status))
        return false;
    if (!varies)
        return isfinite(quantity->value) || FAIL(status, "'%s' is not finite", text);
    quantity->profile = scope_new(scope->pool);
    for (int i = 0; i < scope->defined.names.count; i++)
        scope_define(quantity->profile, scope->defined.names.item[i], scope->defined.value[i]);
    return compile(quantity->profile, text, &quantity->value, &varies, status);
}

double quantity_at(const Quantity *quantity, Point point) {
    if (!quantity->profile)
        return quantity->value;
    quantity->profile->position = point;
    return mupEval(quantity->profile->parser);
}
