/* Bessel functions of any whole order, scaled so that they neither overflow nor underflow. */
#ifndef WG_ANALYTIC_CYLINDER_H
#define WG_ANALYTIC_CYLINDER_H

typedef enum { CYLINDER_REGULAR, CYLINDER_SINGULAR } CylinderKind;

/* J and -pi Y / 2, or I and K: either pair has the Wronskian -1 / r. The regular function is its
 * value times exp(-scale), and the singular one its value times exp(scale). */
typedef struct {
    double value[2], slope[2]; /* the slope is r d/dr */
    double scale;
    double phase; /* that of J + iY, counted from the axis; 0 for I and K */
} Cylinder;

/* The solutions of Bessel's equation with the squared wavenumber kappa^2, which is not 0. */
Cylinder cylinder_at(int order, double kappa_squared, double radius);

#endif
