/* The YAML files of the refractiveindex.info database. */
#include "section/dispersion.h"

#include <gsl/gsl_interp.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <yaml.h>

typedef struct {
    Pool *pool;
    yaml_document_t document;
    Light light;
    double n, k;
    bool wants_k;
    size_t line; /* of the node last looked up */
} Reader;

static yaml_node_t *member(Reader *reader, const yaml_node_t *mapping, const char *key,
                           yaml_node_type_t type) {
    if (!mapping || mapping->type != YAML_MAPPING_NODE)
        return NULL;
    for (const yaml_node_pair_t *pair = mapping->data.mapping.pairs.start;
         pair < mapping->data.mapping.pairs.top; pair++) {
        const yaml_node_t *name = yaml_document_get_node(&reader->document, pair->key);
        yaml_node_t *value = yaml_document_get_node(&reader->document, pair->value);
        if (name->type == YAML_SCALAR_NODE &&
            strcasecmp((const char *)name->data.scalar.value, key) == 0 && value->type == type) {
            reader->line = value->start_mark.line + 1;
            return value;
        }
    }
    return NULL;
}

static const char *member_text(Reader *reader, const yaml_node_t *mapping, const char *key) {
    const yaml_node_t *node = member(reader, mapping, key, YAML_SCALAR_NODE);
    return node ? (const char *)node->data.scalar.value : "";
}

static bool read_numbers(Pool *pool, const char *text, double **numbers, int *count,
                         Status *status) {
    *numbers = NULL;
    *count = 0;
    for (text += strspn(text, " \t\n"); *text; text += strspn(text, " \t\n")) {
        const size_t length = strcspn(text, " \t\n");
        double value = 0;
        if (!text_to_number(text_slice(pool, text, length), &value))
            return FAIL(status, "'%.*s' is not a number%s", smaller((int)length, 80), text,
                        memchr(text, ',', length)
                            ? "; write decimals with a point, and part numbers by spaces"
                            : "");
        APPEND(pool, *numbers, *count, value);
        text += length;
    }
    return true;
}

static bool read_formula(Reader *reader, const yaml_node_t *entry, int formula, Status *status) {
    double *numbers = NULL, coefficient[FORMULA_TERMS] = {0};
    int count = 0;
    const char *range = member_text(reader, entry, "wavelength_range");
    if (!read_numbers(reader->pool, *range ? range : member_text(reader, entry, "range"), &numbers,
                      &count, status))
        return false;
    if (count != 2)
        return FAIL(status, "a formula needs a wavelength_range of two numbers");
    if (!dispersion_in_range("the index", reader->light, numbers[0], numbers[1], status) ||
        !read_numbers(reader->pool, member_text(reader, entry, "coefficients"), &numbers, &count,
                      status))
        return false;
    if (count < 1 || count > FORMULA_TERMS)
        return FAIL(status, "a formula needs 1 to %d coefficients", FORMULA_TERMS);
    memcpy(coefficient, numbers, (size_t)count * sizeof *numbers);
    reader->n = dispersion_formula(formula, coefficient, reader->light.wavelength);
    return isfinite(reader->n) ||
           FAIL(status, "the formula gives no index at %g um", reader->light.wavelength);
}

/* Steffen's cubic has a continuous slope, for the group index, and never leaves the span of its two
 * samples, so it invents neither absorption nor gain. Just outside the data it goes on along its
 * tangent. */
static double interpolate(const double *x, const double *y, int count, double at) {
    if (count == 1)
        return y[0];
    gsl_interp *curve =
        gsl_interp_alloc(count > 2 ? gsl_interp_steffen : gsl_interp_linear, (size_t)count);
    gsl_interp_init(curve, x, y, (size_t)count);
    const double inside = clamp(at, x[0], x[count - 1]);
    const double value = gsl_interp_eval(curve, x, y, inside, NULL) +
                         (at - inside) * gsl_interp_eval_deriv(curve, x, y, inside, NULL);
    gsl_interp_free(curve);
    return value;
}

typedef struct {
    double value[3]; /* the wavelength first */
    int line;
} Sample;

static int compare_samples(const void *first, const void *second) {
    const Sample *a = first, *b = second;
    return a->value[0] != b->value[0] ? (a->value[0] < b->value[0] ? -1 : 1) : a->line - b->line;
}

/* `columns` names those after the wavelength: "n", "k" or "nk". The rows may come in any order, and
 * the first of two at one wavelength counts. */
static bool read_samples(Reader *reader, const yaml_node_t *entry, const char *columns,
                         Status *status) {
    const int width = 1 + (int)strlen(columns);
    const Words lines = text_split(reader->pool, member_text(reader, entry, "data"), '\n');
    Sample *sample = NEW(reader->pool, Sample, lines.count);
    const size_t first_line = reader->line;
    int samples = 0, rows = 0;
    for (int i = 0; i < lines.count; i++) {
        double *numbers = NULL;
        int count = 0;
        reader->line++;
        if (!read_numbers(reader->pool, lines.item[i], &numbers, &count, status))
            return false;
        if (!count)
            continue;
        if (count != width)
            return FAIL(status, "%d numbers in a table of %d columns", count, width);
        sample[samples].line = i;
        memcpy(sample[samples++].value, numbers, (size_t)count * sizeof *numbers);
    }
    reader->line = first_line;
    if (!samples)
        return FAIL(status, "the table is empty");
    qsort(sample, (size_t)samples, sizeof *sample, compare_samples);
    double *column = NEW(reader->pool, double, width *samples);
    for (int i = 0; i < samples; i++) {
        if (i && sample[i].value[0] == sample[i - 1].value[0])
            continue;
        for (int c = 0; c < width; c++)
            column[c * samples + rows] = sample[i].value[c];
        rows++;
    }
    if (!dispersion_in_range(*columns == 'k' ? "k" : "the index", reader->light, column[0],
                             column[rows - 1], status))
        return *columns == 'k' && FAIL(status, "%s; give k= to replace it",
                                       text_format(reader->pool, "%s", status->error));
    for (int c = 1; c < width; c++)
        *(columns[c - 1] == 'n' ? &reader->n : &reader->k) =
            interpolate(column, column + c * samples, rows, reader->light.wavelength);
    return true;
}

static bool read_document(Reader *reader, Status *status) {
    const yaml_node_t *data =
        member(reader, yaml_document_get_root_node(&reader->document), "DATA", YAML_SEQUENCE_NODE);
    if (!data)
        return FAIL(status, "no DATA list: not a YAML file of refractiveindex.info");
    for (const yaml_node_item_t *item = data->data.sequence.items.start;
         item < data->data.sequence.items.top; item++) {
        const yaml_node_t *entry = yaml_document_get_node(&reader->document, *item);
        const char *type = text_lower(reader->pool, member_text(reader, entry, "type"));
        int formula = 0;
        bool ok = false;
        if (strncmp(type, "formula ", 8) == 0 && text_to_integer(type + 8, &formula) &&
            formula >= 1 && formula <= 9)
            ok = read_formula(reader, entry, formula, status);
        else if (text_equal(type, "tabulated k") && !reader->wants_k)
            ok = true;
        else if (text_equal(type, "tabulated n") || text_equal(type, "tabulated k") ||
                 text_equal(type, "tabulated nk"))
            ok = read_samples(reader, entry, strchr(type, ' ') + 1, status);
        else
            status_set(status, "the type '%.60s' is not formula 1 to 9, or tabulated n, k or nk",
                       type);
        if (!ok)
            return false;
    }
    return (reader->n > 0 && isfinite(reader->n) && isfinite(reader->k)) ||
           FAIL(status, "the file gives no positive n at %g um", reader->light.wavelength);
}

static const char *without_tabs(Pool *pool, const char *text, int tab_width) {
    char *spaced = NEW(pool, char, (size_t)tab_width *strlen(text) + 1), *out = spaced;
    for (int column = 0; *text; text++) {
        do
            *out++ = (char)(*text == '\t' ? ' ' : *text);
        while (++column % tab_width && *text == '\t');
        column = *text == '\n' ? 0 : column;
    }
    return spaced;
}

static bool read_text(Reader *reader, const char *path, const char *text, Status *status) {
    yaml_parser_t parser;
    if (!yaml_parser_initialize(&parser))
        return FAIL(status, "out of memory");
    yaml_parser_set_input_string(&parser, (const unsigned char *)text, strlen(text));
    bool ok = yaml_parser_load(&parser, &reader->document);
    if (ok) {
        ok = read_document(reader, status) || FAIL_AT(status, "%s:%zu", path, reader->line);
        yaml_document_delete(&reader->document);
    } else {
        status_set(status, "%s:%zu: not YAML: %s", path, parser.problem_mark.line + 1,
                   parser.problem ? parser.problem : "out of memory");
    }
    yaml_parser_delete(&parser);
    return ok;
}

bool dispersion_from_file(const char *path, const char *text, Light light, double *n, double *k,
                          Status *status) {
    enum { BRACKET_LIMIT = 1000 }; /* libyaml's time grows as the square of their depth */
    static const int tab_widths[] = {4, 2, 8};
    int brackets = 0;
    for (const char *at = strpbrk(text, "[{"); at; at = strpbrk(at + 1, "[{"))
        if (++brackets > BRACKET_LIMIT)
            return FAIL(status, "%s: more than the limit of %d brackets", path, BRACKET_LIMIT);
    /* YAML forbids indenting by tabs, so each usual width is tried. The first failure is reported.
     */
    const int tries = strchr(text, '\t') ? COUNT_OF(tab_widths) : 1;
    bool ok = false;
    for (int i = 0; !ok && i < tries; i++) {
        Reader reader = {.pool = pool_new(NULL), .light = light, .n = NAN, .wants_k = k, .line = 1};
        ok = read_text(&reader, path, without_tabs(reader.pool, text, tab_widths[i]),
                       i ? &(Status){0} : status);
        *n = reader.n;
        if (k)
            *k = reader.k;
        pool_free(reader.pool);
    }
    return ok;
}
