; mpb pixels=N CASE.ctl prints neff of each mode, with N pixels to the micrometre.
(define-param pixels 16)
(set! output-epsilon (lambda () #t)) ; write no file

(define (box index x0 x1 y0 y1)
  (make block (material (make dielectric (epsilon (* index index))))
        (center (/ (+ x0 x1) 2) (/ (+ y0 y1) 2)) (size (- x1 x0) (- y1 y0) infinity)))

; The cell is centred on the origin, and every neff lies between lowest and highest.
(define (solve wavelength count lowest highest width height boxes)
  (set! geometry-lattice (make lattice (size width height no-size)))
  (set! geometry boxes)
  (set! resolution pixels)
  (set! tolerance 1e-6)
  (let ((roots (find-k NO-PARITY (/ wavelength) 1 count (vector3 0 0 1) 1e-5
                       (/ (+ lowest highest) 2 wavelength)
                       (/ lowest wavelength) (/ highest wavelength))))
    (print "neff\tkeff\n")
    (for-each (lambda (k) (print (* k wavelength) "\t0\n")) roots)))
