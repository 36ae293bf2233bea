/* The YAML files of the refractiveindex.info database. */
#include "section/dispersion.h"

#include <gsl/gsl_interp.h>
#include <stdlib.h>
#include <string.h>
#include <yaml.h>

typedef struct {
    Pool *pool;
    yaml_document_t document;
    Light light;
    double n, k;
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
            text_equal((const char *)name->data.scalar.value, key) && value->type == type) {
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
            return FAIL(status, "'%.*s' is not a number", (int)length, text);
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

/* `columns` names those after the wavelength: "n", "k" or "nk". */
static bool read_samples(Reader *reader, const yaml_node_t *entry, const char *columns,
                         Status *status) {
    const int width = 1 + (int)strlen(columns);
    const Words lines = text_split(reader->pool, member_text(reader, entry, "data"), '\n');
    double *column[3] = {NEW(reader->pool, double, lines.count),
                         NEW(reader->pool, double, lines.count),
                         NEW(reader->pool, double, lines.count)};
    const size_t first_line = reader->line;
    int rows = 0;
    for (int i = 0; i < lines.count; i++) {
        double *numbers = NULL;
        int count = 0;
        reader->line++;
        if (!read_numbers(reader->pool, lines.item[i], &numbers, &count, status))
            return false;
        if (count && count != width)
            return FAIL(status, "%d numbers in a table of %d columns", count, width);
        if (!count || (rows && numbers[0] == column[0][rows - 1]))
            continue;
        if (rows && numbers[0] < column[0][rows - 1])
            return FAIL(status, "the wavelengths must rise");
        for (int c = 0; c < width; c++)
            column[c][rows] = numbers[c];
        rows++;
    }
    reader->line = first_line;
    if (!rows)
        return FAIL(status, "the table is empty");
    if (!dispersion_in_range("the index", reader->light, column[0][0], column[0][rows - 1], status))
        return false;
    for (int c = 1; c < width; c++)
        *(columns[c - 1] == 'n' ? &reader->n : &reader->k) =
            interpolate(column[0], column[c], rows, reader->light.wavelength);
    return true;
}

static bool read_document(Reader *reader, Status *status) {
    const yaml_node_t *data =
        member(reader, yaml_document_get_root_node(&reader->document), "DATA", YAML_SEQUENCE_NODE);
    if (!data)
        return FAIL(status, "no DATA list: not a refractiveindex.info file");
    for (const yaml_node_item_t *item = data->data.sequence.items.start;
         item < data->data.sequence.items.top; item++) {
        const yaml_node_t *entry = yaml_document_get_node(&reader->document, *item);
        const char *type = member_text(reader, entry, "type");
        int formula = 0;
        bool ok = false;
        if (strncmp(type, "formula ", 8) == 0 && text_to_integer(type + 8, &formula) &&
            formula >= 1 && formula <= 9)
            ok = read_formula(reader, entry, formula, status);
        else if (text_equal(type, "tabulated n") || text_equal(type, "tabulated k") ||
                 text_equal(type, "tabulated nk"))
            ok = read_samples(reader, entry, strchr(type, ' ') + 1, status);
        else
            status_set(status, "the type '%s' is not formula 1 to 9, or tabulated n, k or nk",
                       type);
        if (!ok)
            return false;
    }
    return !isnan(reader->n) || FAIL(status, "the file gives no n");
}

bool dispersion_from_file(const char *path, const char *text, Light light, double *n, double *k,
                          Status *status) {
    yaml_parser_t parser;
    if (!yaml_parser_initialize(&parser))
        return FAIL(status, "out of memory");
    yaml_parser_set_input_string(&parser, (const unsigned char *)text, strlen(text));
    Reader reader = {.pool = pool_new(NULL), .light = light, .n = NAN, .line = 1};
    bool ok = yaml_parser_load(&parser, &reader.document);
    if (ok) {
        ok = read_document(&reader, status) || FAIL_AT(status, "%s:%zu", path, reader.line);
        yaml_document_delete(&reader.document);
    } else {
        status_set(status, "%s:%zu: %s", path, parser.problem_mark.line + 1,
                   parser.problem ? parser.problem : "not YAML");
    }
    *n = reader.n;
    *k = reader.k;
    yaml_parser_delete(&parser);
    pool_free(reader.pool);
    return ok;
}
