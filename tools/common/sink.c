#include "common/sink.h"

#include "common/output.h"
#include "record/stream.h"

bool sink_open(Tool *tool, Sink *sink) {
    *sink = (Sink){.tool = tool,
                   .numbered = output_numbered(tool->pool, tool->output, 0) != NULL,
                   .printer = {.pool = tool->pool, .header = true}};
    sink->printer.file = sink->numbered ? NULL : output_open(tool->output, &tool->status);
    return sink->numbered || sink->printer.file;
}

static bool write_record(Pool *pool, Sink *sink, Record *record) {
    Status *status = &sink->tool->status;
    Bytes bytes;
    record->ends_stream |= sink->numbered;
    if (!record_encode(pool, record, &bytes, status))
        return false;
    FILE *file =
        sink->numbered
            ? output_open(output_numbered(pool, sink->tool->output, sink->written++), status)
            : sink->printer.file;
    if (!file)
        return false;
    fwrite(bytes.data, 1, bytes.size, file);
    return sink->numbered ? output_close(status) : output_flush(status);
}

bool sink_write(Sink *sink, Records records) {
    if (!sink->numbered && printer_is_terminal(&sink->printer)) {
        Status *status = &sink->tool->status;
        const View *view = record_has(records.item[0], FILTER_EVOLVE)
                               ? view_named(records.item[0]->pool, "device", status)
                               : view_default(records);
        return printer_print_view(&sink->printer, view, records,
                                  &(Selection){.mode = -1, .section = -1, .case_number = -1},
                                  status);
    }
    bool ok = true;
    for (int s = 0; ok && s < records.count; s++) {
        Pool *pool = pool_new(NULL);
        ok = write_record(pool, sink, records.item[s]);
        pool_free(pool);
    }
    return ok;
}

bool sink_hold(Sink *sink, Pool *pool, Records records) {
    const bool ok = !sink->held.count || sink_write(sink, sink->held);
    pool_free(sink->held_pool);
    sink->held_pool = pool;
    sink->held = records;
    return ok;
}

bool sink_close(Sink *sink) {
    if (sink->held.count)
        sink->held.item[sink->held.count - 1]->ends_stream = true;
    if (!sink_hold(sink, NULL, (Records){0}))
        return false;
    return sink->numbered || output_close(&sink->tool->status);
}
