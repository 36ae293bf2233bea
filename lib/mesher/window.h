/* The box that holds all of a structure's features. */
#ifndef WG_MESHER_WINDOW_H
#define WG_MESHER_WINDOW_H

#include "section/section.h"

/* It ends at the walls. On an open side it ends a margin beyond the last feature, or at the window
 * if that is nearer. */
bool window_choose(Section *const *sections, int count, Box *box, Status *status);

/* How far each side of that box lies beyond the shapes. */
Box window_margins(Section *const *sections, int count, Box box);

/* Gives the chosen box these margins instead, so that it moves smoothly with the shapes. False if
 * they are too far from its own. */
bool window_keep_margins(Section *const *sections, int count, Box margins, Box *box);

#endif
