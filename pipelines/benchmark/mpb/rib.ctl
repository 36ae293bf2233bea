; rib.wg, raised by 1: the first two modes.
(include "modes.ctl")
(solve 1.15 2 3.39 3.44 9 5
       (list (box 3.40 -5 5 -2.5 1) (box 3.44 -5 5 1 1.5) (box 3.44 -1.5 1.5 1 2)))
