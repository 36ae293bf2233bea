#include "common/text_tool.h"

#include "common/output.h"
#include "common/printer.h"
#include "section/scale.h"

#include <limits.h>

enum { POINT_LIMIT = 1000000 };

TextTool text_tool_start(Usage usage, const char *views, const char *polarizations, int argc,
                         char **argv) {
    Pool *pool = pool_new(NULL);
    TextTool text = {.view = text_split(pool, views, '|').item[0], .order = -1};
    SweepRequest request = {0};
    const char *columns = NULL;
    const Option shared[] = {
        {'D', "define", "NAME=VALUES",
         "set a parameter or the wavelength to VALUE, to\nA,B,... or to FROM:TO:COUNT; several "
         "make a grid",
         .list = &request.definitions},
        {0, "view", "VIEW", text_format(pool, "%s (default %s)", views, text.view),
         .text = &text.view, .choices = views},
        {0, "polarization", "NAME", text_format(pool, "print only modes of %s", polarizations),
         .text = &text.polarization, .choices = polarizations},
        {0, "order", "N", "print only modes of this order, from 0", .integer = &text.order,
         .most = INT_MAX},
        {'c', "columns", "COL,COL", "print only these columns", .text = &columns},
        {'H', "no-header", NULL, "leave out the header line", .flag = &text.headless},
        {0, "csv", NULL, "part the columns by commas", .flag = &text.csv},
    };
    Option *options = NEW(pool, Option, usage.option_count + COUNT_OF(shared));
    for (int i = 0; i < usage.option_count + COUNT_OF(shared); i++)
        options[i] = i < usage.option_count ? usage.options[i] : shared[i - usage.option_count];
    usage.options = options;
    usage.option_count += COUNT_OF(shared);
    text.tool = tool_start(&usage, argc, argv);
    pool_move(pool, text.tool.pool);
    if (!sweep_parse(pool, request, &text.sweep, &text.tool.status))
        tool_misused("%s", text.tool.status.error);
    if (columns)
        text.columns = text_split(pool, columns, ',');
    return text;
}

bool text_tool_selects(const TextTool *text, const char *polarization, int order) {
    return (!text->polarization || text_equal(text->polarization, polarization)) &&
           (text->order < 0 || order < 0 || text->order == order);
}

bool text_tool_prints(const TextTool *text, const char *column) {
    return !text->columns.count || words_find(text->columns, column) >= 0;
}

Series text_tool_points(TextTool *text, const char *name, const char *argument) {
    Series points = {0};
    if (argument && !text_equal(text->view, "field"))
        tool_misused("--%s goes with --view field", name);
    if (argument && !series_parse_values(text->tool.pool, argument, &points, &text->tool.status))
        tool_misused("--%s: %s", name, text->tool.status.error);
    if (points.count > POINT_LIMIT)
        tool_misused("--%s takes at most %d points", name, POINT_LIMIT);
    for (int i = 0; i < points.count; i++)
        if (!isfinite(series_value(&points, i)))
            tool_misused("--%s takes finite values", name);
    return points;
}

Series points_or(Pool *pool, Series points, double from, double to, int count) {
    const double ends[2] = {from, to};
    return points.count ? points
                        : (Series){.count = count, .stepped = true, .value = COPY(pool, ends, 2)};
}

/* A section's own table, behind the columns that say which case it is. */
static Table *labelled(const Table *own, const Section *section, int number, int operand) {
    Table *table = table_new(own->pool);
    Words names = {0};
    for (int i = 0; i < section->parameters.names.count; i++) {
        const char *name = section->parameters.names.item[i];
        const bool taken = words_find(own->columns, name) >= 0 || text_equal(name, "case") ||
                           text_equal(name, "section");
        APPEND(own->pool, names.item, names.count,
               taken ? text_format(own->pool, "param_%s", name) : name);
    }
    for (int row = -1; row < own->rows; row++) {
        if (row >= 0)
            table_add_row(table);
        table_set(table, "case", number);
        if (operand >= 0)
            table_set(table, "section", operand);
        table_set(table, "wavelength", section->wavelength);
        for (int i = 0; i < names.count; i++)
            table_set(table, names.item[i], section->parameters.value[i]);
        for (int i = 0; i < own->columns.count; i++) {
            const Cell cell = row < 0 ? (Cell){0} : table_cell(own, row, i);
            if (cell.word)
                table_set_word(table, own->columns.item[i], cell.word);
            else
                table_set(table, own->columns.item[i], cell.number);
        }
    }
    return table;
}

typedef struct {
    TextTool *text;
    Operand *operand;
    Printer printer;
    Tabulate tabulate;
    const void *context;
} Loop;

static bool print_case(Pool *pool, Loop *loop, int number) {
    TextTool *text = loop->text;
    Status *status = &text->tool.status;
    const int count = text->tool.operands.count;
    const Values values = sweep_case(pool, &text->sweep, number);
    const char *which = text->sweep.cases > 1 ? text_format(pool, " (in case %d: %s)", number,
                                                            values_describe(pool, values))
                                              : "";
    Section **section = NEW(pool, Section *, count);
    for (int s = 0; s < count; s++) {
        section[s] = operand_evaluate(pool, &loop->operand[s], values, status);
        if (!section[s])
            return FAIL(status, "%s%s", text_format(pool, "%s", status->error), which);
    }
    if (!sections_declare(pool, section, count, values.names, status))
        return false;
    for (int s = 0; s < count; s++) {
        const char *subject = text_format(pool, "%s%s", section_name(section[s]), which);
        Table *own = table_new(pool);
        tool_set_subject(NULL);
        if (number == 0)
            section_flag_nanometres(section[s], status);
        tool_set_subject(subject);
        if (!loop->tabulate(text, section[s], own, loop->context, status))
            return FAIL_AT(status, "%s", subject);
        if (!printer_print(&loop->printer, labelled(own, section[s], number, count > 1 ? s : -1),
                           status))
            return false;
        if (!own->rows)
            status_warn(status, "no mode is found");
    }
    return true;
}

int text_tool_run(TextTool *text, Tabulate tabulate, const void *context) {
    Tool *tool = &text->tool;
    Loop loop = {
        text,
        NEW(tool->pool, Operand, tool->operands.count),
        {.pool = tool->pool, .columns = text->columns, .header = !text->headless, .csv = text->csv},
        tabulate,
        context};
    for (int k = 0; k < tool->operands.count; k++)
        if (!operand_parse(tool->pool, tool->operands.item[k], &loop.operand[k], &tool->status))
            return tool_finish(tool, false);
    loop.printer.file = output_open(tool->output, &tool->status);
    bool ok = loop.printer.file != NULL;
    for (int number = 0; ok && number < text->sweep.cases; number++) {
        Pool *pool = pool_new(tool->pool);
        tool_set_subject(NULL);
        status_trace(&tool->status, "case %d of %d", number, text->sweep.cases);
        ok = print_case(pool, &loop, number);
        pool_free(pool);
    }
    return tool_finish(tool, ok && output_close(&tool->status));
}
