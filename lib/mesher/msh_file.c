#include "mesher/msh_file.h"

#include "base/numbers.h"

#include <stdlib.h>
#include <string.h>

/* For each triangle: one of order 4 has 8 nodes to itself, and lines and points are elements too.
 */
enum { NODES_EACH = 10, ELEMENTS_EACH = 2, HEADER_LINE = 256 };

typedef struct {
    double version;
    bool binary, swapped; /* its bytes are in the other order than this machine's */
} Encoding;

static bool starts_with(Bytes bytes, const char *text) {
    return bytes.size >= strlen(text) && memcmp(bytes.data, text, strlen(text)) == 0;
}

static Bytes skipped(Bytes bytes, size_t count) {
    return (Bytes){bytes.data + count, bytes.size - count};
}

static Bytes next_line(Bytes bytes) {
    const unsigned char *end = memchr(bytes.data, '\n', bytes.size);
    return skipped(bytes, end ? (size_t)(end + 1 - bytes.data) : bytes.size);
}

/* From the first line that starts so; empty if there is none. */
static Bytes find_line(Bytes bytes, const char *start) {
    while (bytes.size && !starts_with(bytes, start))
        bytes = next_line(bytes);
    return bytes;
}

/* The same anywhere, since binary data need not end in a line feed. */
static Bytes find_text(Bytes bytes, const char *text) {
    while (bytes.size && !(*bytes.data == '$' && starts_with(bytes, text)))
        bytes = skipped(bytes, 1);
    return bytes;
}

/* The number at this place in a line, counted from 0. */
static double text_number(Bytes bytes, int place) {
    char line[HEADER_LINE] = "", *at = line;
    memcpy(line, bytes.data, bytes.size < sizeof line ? bytes.size : sizeof line - 1);
    double number = 0;
    for (int k = 0; k <= place; k++)
        number = strtod(at, &at);
    return number;
}

/* In format 4 a section starts with its number of blocks, and then that of its items. */
static double declared_count(Bytes section, Encoding encoding) {
    uint64_t word[2] = {0, 0};
    if (encoding.version < 4 || !encoding.binary)
        return text_number(section, encoding.version >= 4);
    if (section.size >= sizeof word)
        memcpy(word, section.data, sizeof word);
    return (double)(encoding.swapped ? __builtin_bswap64(word[1]) : word[1]);
}

/* `name` is that of a section, which may come more than once. */
static bool check_section(Bytes bytes, Encoding encoding, const char *name, int each,
                          Status *status) {
    char start[HEADER_LINE], end[HEADER_LINE];
    snprintf(start, sizeof start, "$%s", name);
    snprintf(end, sizeof end, "$End%s", name);
    double total = 0;
    while ((bytes = find_line(bytes, start)).size) {
        const double count = declared_count(next_line(bytes), encoding);
        bytes = find_text(bytes, end);
        if (!bytes.size || !(count >= 0))
            return FAIL(status, "the file is cut short or damaged, in %s", start);
        total += count;
    }
    return total <= each * MSH_TRIANGLE_LIMIT ||
           FAIL(status, "%s declares %.0f, too many for the limit of %d triangles", start, total,
                MSH_TRIANGLE_LIMIT);
}

bool msh_file_check(Bytes bytes, MshFile *file, Status *status) {
    static const char mark[] = "\xef\xbb\xbf";
    bytes = starts_with(bytes, mark) ? skipped(bytes, strlen(mark)) : bytes;
    if (!starts_with(bytes, "$MeshFormat"))
        return FAIL(status, "not a Gmsh mesh of format 2.2 or 4.1");
    const Bytes format = next_line(bytes), sample = next_line(format);
    int32_t one = 1; /* a binary file has this number next */
    if (sample.size >= sizeof one)
        memcpy(&one, sample.data, sizeof one);
    const Encoding encoding = {text_number(format, 0), text_number(format, 1) != 0, one != 1};
    *file = (MshFile){bytes, encoding.version < 3};
    return check_section(bytes, encoding, "Nodes", NODES_EACH, status) &&
           check_section(bytes, encoding, "ParametricNodes", NODES_EACH, status) &&
           check_section(bytes, encoding, "Elements", ELEMENTS_EACH, status);
}
