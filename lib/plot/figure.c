#include "plot/figure.h"

#include <errno.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>

extern char **environ;

const char *const FORMAT_NAMES[FORMATS] = {"png", "svg", "pdf", "txt"};

static void close_file(void *file) {
    fclose(file);
}

static FILE *scratch_file(Pool *pool, Status *status) {
    FILE *file = tmpfile();
    if (file)
        pool_defer(pool, close_file, file);
    else
        status_set(status, "cannot make a temporary file: %s", strerror(errno));
    return file;
}

bool figure_open(Figure *figure, Status *status) {
    figure->script = scratch_file(figure->pool, status);
    figure->pixels = scratch_file(figure->pool, status);
    return figure->script && figure->pixels;
}

/* Gnuplot reads a text of any length, but no figure has room for more bytes than these. */
enum { TEXT_LIMIT = 300 };

/* Octal escapes keep quotes, backticks, backslashes and macros from meaning anything. After
 * a leading zero gnuplot reads three more digits, so all three are given. */
static const char *quoted(Pool *pool, const char *text, bool is_format) {
    const char *in = text_printable(pool, text, TEXT_LIMIT);
    char *string = NEW(pool, char, sizeof "\\0000" * strlen(in) + sizeof "\"\""), *out = string;
    *out++ = '"';
    for (; *in; in++) {
        if (*in == '%' && is_format)
            *out++ = '%';
        out += sprintf(out, strchr("\"'`\\@$#;", *in) ? "\\0%03o" : "%c", *in);
    }
    *out = '"';
    return string;
}

const char *figure_quote(const Figure *figure, const char *text) {
    return quoted(figure->pool, text, false);
}

void figure_set_tics(const Figure *figure, char axis, Words names, int step) {
    fprintf(figure->script, "set %ctics (", axis);
    for (int k = 0; k < names.count; k += step) /* a tic's label is a format for its number */
        fprintf(figure->script, "%s%s %d", k ? "," : "", quoted(figure->pool, names.item[k], true),
                k);
    fputs(")\n", figure->script);
}

static void set_terminal(const Figure *figure) {
    const Point size = figure->size;
    fputs("set encoding utf8\n", figure->script);
    if (figure->format == FORMAT_TEXT)
        fprintf(figure->script, "set terminal dumb nofeed noenhanced size 100,%d\n",
                28 * figure->rows);
    else if (figure->format == FORMAT_PDF)
        fprintf(figure->script, "set terminal pdfcairo noenhanced size %gin,%gin font 'sans,14'\n",
                size.x / 96, size.y / 96);
    else
        fprintf(figure->script,
                "set terminal %s noenhanced size %.0f,%.0f background 'white' font 'sans,%d'\n",
                figure->format == FORMAT_SVG ? "svg" : "pngcairo", size.x, size.y,
                figure->format == FORMAT_SVG ? 13 : 10);
}

void figure_lay_out(Figure *figure, int panels, int columns, double aspect, bool true_aspect,
                    double right) {
    const double heading = figure->title ? 30 : 0;
    figure->columns = figure->format == FORMAT_TEXT ? 1 : columns;
    figure->rows = (panels + figure->columns - 1) / figure->columns;
    figure->margin = (Box){{true_aspect ? 70 : 105, right, 55, 34}};
    const Point around = {figure->margin.edge[LEFT] + right,
                          figure->margin.edge[BOTTOM] + figure->margin.edge[TOP]};
    if (figure->size.x > 0) {
        figure->panel = (Point){fmax(figure->size.x / figure->columns - around.x, 40),
                                fmax((figure->size.y - heading) / figure->rows - around.y, 30)};
    } else {
        const double width = columns == 1 ? 680 : columns == 2 ? 440 : 340;
        figure->panel = (Point){width, fmin(width * aspect, 0.85 * width)};
    }
    if (true_aspect)
        figure->panel = (Point){fmin(figure->panel.x, figure->panel.y / aspect),
                                fmin(figure->panel.y, figure->panel.x * aspect)};
    if (figure->size.x == 0)
        figure->size = (Point){ceil(figure->columns * (fmax(figure->panel.x, 200) + around.x)),
                               ceil(figure->rows * (figure->panel.y + around.y) + heading)};
    set_terminal(figure);
    if (figure->format == FORMAT_TEXT)
        fprintf(figure->script, "set multiplot layout %d,1 title %s\n", figure->rows,
                figure_quote(figure, figure->title ? figure->title : ""));
    else
        fprintf(figure->script, "set multiplot title %s font ',%d'\n",
                figure_quote(figure, figure->title ? figure->title : ""),
                figure->format == FORMAT_PNG ? 12 : 16);
    fputs("set tics out nomirror scale 0.6\nset clip two\n", figure->script);
}

void figure_panel(Figure *figure, const char *title, const char *x_label, const char *y_label) {
    const int column = figure->next % figure->columns, row = figure->next / figure->columns;
    const Point size = figure->size, cell = {size.x / figure->columns,
                                             (size.y - (figure->title ? 30 : 0)) / figure->rows};
    const double *margin = figure->margin.edge;
    const double left = column * cell.x +
                        (cell.x - figure->panel.x + margin[LEFT] - margin[RIGHT]) / 2,
                 bottom = (figure->rows - 1 - row) * cell.y +
                          (cell.y - figure->panel.y + margin[BOTTOM] - margin[TOP]) / 2;
    figure->next++;
    fprintf(figure->script, "set title %s offset 0,-0.5\nset xlabel %s\nset ylabel %s\n",
            figure_quote(figure, title), figure_quote(figure, x_label),
            figure_quote(figure, y_label));
    if (figure->format == FORMAT_TEXT)
        return;
    fprintf(figure->script,
            "set lmargin at screen %g\nset rmargin at screen %g\nset bmargin at screen %g\nset "
            "tmargin at screen %g\n",
            left / size.x, (left + figure->panel.x) / size.x, bottom / size.y,
            (bottom + figure->panel.y) / size.y);
    fprintf(figure->script, "set colorbox user origin screen %g,%g size screen %g,%g\n",
            (left + figure->panel.x + 12) / size.x, bottom / size.y, 14 / size.x,
            figure->panel.y / size.y);
    fprintf(figure->script, "set key at screen %g,%g left top Left reverse samplen 2\n",
            (left + figure->panel.x + 6) / size.x, (bottom + figure->panel.y) / size.y);
}

/* Without GNUTERM: gnuplot would start with that terminal, and some cannot be left again. */
static char **plain_environment(Pool *pool) {
    char **kept = NULL;
    int count = 0;
    for (char **entry = environ; *entry; entry++)
        if (strncmp(*entry, "GNUTERM=", strlen("GNUTERM=")) != 0)
            APPEND(pool, kept, count, *entry);
    APPEND(pool, kept, count, NULL);
    return kept;
}

static bool run_gnuplot(const Figure *figure, FILE *picture, FILE *complaints, Status *status) {
    posix_spawn_file_actions_t actions;
    FILE *const streams[] = {figure->script, picture, complaints, figure->pixels};
    pid_t child = 0;
    int outcome = 0;
    posix_spawn_file_actions_init(&actions);
    for (int k = 0; k < COUNT_OF(streams); k++)
        posix_spawn_file_actions_adddup2(&actions, fileno(streams[k]), k);
    const int error = posix_spawnp(&child, "gnuplot", &actions, NULL,
                                   (char *[]){"gnuplot", "--default-settings", "/dev/stdin", NULL},
                                   plain_environment(figure->pool));
    posix_spawn_file_actions_destroy(&actions);
    if (error)
        return FAIL(status, "cannot run gnuplot: %s", strerror(error));
    if (waitpid(child, &outcome, 0) == child && WIFEXITED(outcome) && WEXITSTATUS(outcome) == 0)
        return true;
    char line[256], last[256] = "it gave no reason";
    rewind(complaints);
    while (fgets(line, sizeof line, complaints))
        if (strlen(line) > 1)
            memcpy(last, line, sizeof line);
    return FAIL(status, "gnuplot failed: %.*s", (int)strcspn(last, "\n"), last);
}

/* Gnuplot leaves the one sequence that XML forbids in text as it is. */
static void write_svg(const char *text, FILE *file) {
    for (const char *end = NULL; (end = strstr(text, "]]>")); text = end + strlen("]]>"))
        fprintf(file, "%.*s]]&gt;", (int)(end - text), text);
    fputs(text, file);
}

/* The picture passes through here, since gnuplot does not notice a full disk. */
bool figure_render(Figure *figure, FILE *file, Status *status) {
    FILE *picture = scratch_file(figure->pool, status),
         *complaints = scratch_file(figure->pool, status);
    Bytes bytes = {0};
    fputs("unset multiplot\n", figure->script);
    if (!picture || !complaints)
        return false;
    if (fflush(figure->script) != 0 || ferror(figure->script) || fflush(figure->pixels) != 0 ||
        ferror(figure->pixels))
        return FAIL(status, "cannot write a temporary file: %s", strerror(errno));
    rewind(figure->script);
    if (!run_gnuplot(figure, picture, complaints, status))
        return false;
    const bool room_left =
        fseek(picture, 0, SEEK_END) == 0 && fputc('\n', picture) != EOF && fflush(picture) == 0;
    rewind(picture);
    bytes_read(figure->pool, &bytes, picture, (size_t)1 << 31);
    if (!room_left || bytes.size < 2)
        return FAIL(status, "gnuplot could not write the whole picture");
    bytes.data[--bytes.size] = '\0';
    if (figure->format == FORMAT_SVG)
        write_svg((const char *)bytes.data, file);
    else
        fwrite(bytes.data, 1, bytes.size, file);
    return true;
}
