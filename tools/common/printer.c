#include "common/printer.h"

#include "common/output.h"
#include "common/tool.h"

#include <unistd.h>

bool printer_is_terminal(const Printer *printer) {
    return !printer->csv && isatty(fileno(printer->file));
}

bool printer_print(Printer *printer, const Table *table, Status *status) {
    if (!table->columns.count)
        return true;
    if (!printer->started) {
        printer->chosen = printer->columns.count > 0;
        if (!table_require(table, printer->columns, status))
            return false;
        for (int i = 0; !printer->chosen && i < table->columns.count; i++)
            words_add(printer->pool, &printer->columns, table->columns.item[i]);
        printer->widths = NEW(printer->pool, int, printer->columns.count);
    }
    for (int i = 0; i < table->columns.count && !printer->chosen && !printer->warned; i++)
        if (words_find(printer->columns, table->columns.item[i]) < 0) {
            status_warn(status,
                        "the column '%s' is left out, since the first case does not have it",
                        table->columns.item[i]);
            printer->warned = true;
        }
    const TableStyle style = printer->csv                   ? TABLE_CSV
                             : printer_is_terminal(printer) ? TABLE_ALIGNED
                                                            : TABLE_TABS;
    tool_clear_progress();
    table_write(table, printer->columns, style, printer->header && !printer->started,
                printer->widths, printer->file);
    printer->started = true;
    return output_flush(status);
}

bool printer_print_view(Printer *printer, const View *view, Records records,
                        const Selection *selection, Status *status) {
    Pool *pool = pool_new(NULL);
    Table *table = table_new(pool);
    bool ok = view_add_rows(view, table, records, selection, status);
    if (ok && !printer->started && !printer->columns.count && printer_is_terminal(printer)) {
        const Words brief = view_brief_columns(pool, view, table, records);
        for (int i = 0; i < brief.count; i++)
            words_add(printer->pool, &printer->columns, brief.item[i]);
    }
    ok = ok && printer_print(printer, table, status);
    pool_free(pool);
    return ok;
}
