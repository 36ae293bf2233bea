/* What a Gmsh mesh file declares of itself. Gmsh takes memory for whatever is declared, so this is
 * checked before it sees the file. */
#ifndef WG_MESHER_MSH_FILE_H
#define WG_MESHER_MSH_FILE_H

#include "base/text.h"

enum { MSH_TRIANGLE_LIMIT = 200000 };

typedef struct {
    Bytes bytes; /* without a byte-order mark */
    /* Before format 3 each element names its physical group. Since then its entity does. */
    bool groups_by_element;
} MshFile;

/* Fails unless the bytes are a whole mesh, with no more nodes and elements than the limit of
 * triangles can account for. */
bool msh_file_check(Bytes bytes, MshFile *file, Status *status);

#endif
