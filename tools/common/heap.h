/* Fresh pages of memory cost more than the arithmetic that is done on them. */
#ifndef WG_TOOLS_HEAP_H
#define WG_TOOLS_HEAP_H

/* Asks for huge pages for the first part of the heap. It is only advice, and may do nothing. */
void heap_prepare(void);

#endif
