; strip.wg: both modes.
(include "modes.ctl")
(solve 1.55 2 1.5 3 3 3 (list (box 1.444 -2 2 -2 2) (box 3.476 -0.25 0.25 -0.11 0.11)))
