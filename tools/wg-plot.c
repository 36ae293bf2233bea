#include "common/filter.h"
#include "common/output.h"
#include "plot/plot.h"

#include <limits.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

static Format choose_format(const char *given, const char *path) {
    const char *ending = path ? strrchr(path, '.') : NULL, *name = given    ? given
                                                                   : ending ? ending + 1
                                                                            : NULL;
    if (!name)
        return !path && isatty(STDOUT_FILENO) ? FORMAT_TEXT : FORMAT_PNG;
    for (Format format = 0; format < FORMATS; format++)
        if (strcasecmp(name, FORMAT_NAMES[format]) == 0)
            return format;
    tool_misused("%s: the name must end in .png, .svg, .pdf or .txt, or --format must be given",
                 path);
}

static bool parse_window(Pool *pool, const char *text, Box *window, Status *status) {
    const Words ranges = text ? text_split_outside(pool, text, ',') : (Words){0};
    *window = box_everything();
    for (int axis = 0; axis < ranges.count && axis < 2; axis++)
        if (!evaluate_list(pool, scope_new(pool), ranges.item[axis], ':', 2,
                           &window->edge[2 * axis], status))
            return false;
    return ranges.count <= 2 && box_has_area(*window);
}

static bool parse_size(Pool *pool, const char *text, Point *size) {
    const Words sides = text_split(pool, text, 'x');
    return sides.count == 2 && text_to_number(sides.item[0], &size->x) &&
           text_to_number(sides.item[1], &size->y) && fmin(size->x, size->y) >= 200 &&
           fmax(size->x, size->y) <= 8000;
}

static bool run(Tool *tool, Figure *figure, const Plot *plot) {
    if (!figure_open(figure, &tool->status) ||
        !plot_stream(figure, stream_open(tool->pool, tool->operands), plot, &tool->status))
        return false;
    FILE *file = output_open(tool->output, &tool->status);
    return file && figure_render(figure, file, &tool->status) && output_close(&tool->status);
}

int main(int argc, char **argv) {
    Plot plot = {.picture.selection = {.mode = -1, .section = -1, .case_number = -1}};
    Selection *selection = &plot.picture.selection;
    Figure figure = {0};
    const char *y = NULL, *by = NULL, *z = NULL, *window = NULL, *size = NULL, *format = NULL;
    const Option keep_going = filter_keep_going();
    const Option options[] = {
        {0, "view", "VIEW",
         "structure, field, top, side, or a view of\nwg-table (default: what suits the input)",
         .text = &plot.view},
        {'x', "x", "COLUMN", "draw curves against this column", .text = &plot.curves.x},
        {'y', "y", "COL,COL", "draw these columns", .text = &y},
        {0, "by", "COL,COL", "one curve for each value of these columns", .text = &by},
        {0, "logx", NULL, "a logarithmic x axis", .flag = &plot.curves.log[0]},
        {0, "logy", NULL, "a logarithmic y axis", .flag = &plot.curves.log[1]},
        {0, "points", NULL, "draw points, not lines", .flag = &plot.curves.points},
        {0, "field", "NAME", "Ex, Ey, Ez, Hx, Hy, Hz, E, H or intensity",
         .text = &plot.picture.field},
        {0, "part", "PART", "real, imag or abs", .text = &plot.picture.part,
         .choices = "real|imag|abs"},
        {'z', "z", "VALUES", "draw a device's cross-section at each z", .text = &z},
        {0, "window", "X0:X1[,Y0:Y1]", "the part of the cross-section to show", .text = &window},
        {0, "case", "N", "only this case", .integer = &selection->case_number, .most = INT_MAX},
        {0, "section", "N", "only this section", .integer = &selection->section, .most = INT_MAX},
        {0, "mode", "N", "only this mode", .integer = &selection->mode, .most = INT_MAX},
        {0, "title", "TEXT", "a title above the figure", .text = &figure.title},
        {0, "xlabel", "TEXT", "the label of the curves' x axis", .text = &plot.curves.x_label},
        {0, "ylabel", "TEXT", "the label of their y axis", .text = &plot.curves.y_label},
        {0, "size", "WxH", "in pixels", .text = &size},
        {0, "format", "FORMAT",
         "png, svg, pdf or txt (default: by the name of -o;\ntxt on a terminal; else png)",
         .text = &format, .choices = "png|svg|pdf|txt"},
        keep_going,
    };
    const Usage usage = {"wg-plot",
                         "[RECORDS... | TABLE]",
                         "Draw records, or a text table.",
                         "wg-mesh strip.wg | wg-modes | wg-plot -o modes.png",
                         options,
                         COUNT_OF(options),
                         false};
    Tool tool = tool_start(&usage, argc, argv);
    if (!plot_check_view(tool.pool, plot.view, &tool.status) ||
        (z && !series_parse_values(tool.pool, z, &selection->z, &tool.status)))
        tool_misused("%s", tool.status.error);
    if (!parse_window(tool.pool, window, &plot.picture.window, &tool.status))
        tool_misused("--window is X0:X1 or X0:X1,Y0:Y1, not '%s'", window);
    if (size && !parse_size(tool.pool, size, &figure.size))
        tool_misused("--size is WxH, each from 200 to 8000, not '%s'", size);
    plot.curves.y = y ? text_split(tool.pool, y, ',') : (Words){0};
    plot.curves.by = by ? text_split(tool.pool, by, ',') : (Words){0};
    plot.on_failure = *keep_going.flag ? tool_complain : NULL;
    figure.pool = tool.pool;
    figure.format = choose_format(format, tool.output);
    return tool_finish(&tool, run(&tool, &figure, &plot));
}
