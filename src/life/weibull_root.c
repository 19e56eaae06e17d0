#include "life/weibull_root.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_roots.h>
#include <math.h>

enum {
    MAX_STEPS = 200
};

static double refine(gsl_function *function, double low, double high)
{
    gsl_root_fsolver *solver = gsl_root_fsolver_alloc(gsl_root_fsolver_brent);
    gsl_root_fsolver_set(solver, function, low, high);
    for (int step = 0; step < MAX_STEPS; step++) {
        gsl_root_fsolver_iterate(solver);
        if (gsl_root_test_interval(gsl_root_fsolver_x_lower(solver),
                                   gsl_root_fsolver_x_upper(solver), 1e-11, 1e-14) == GSL_SUCCESS)
            break;
    }
    double root = gsl_root_fsolver_root(solver);
    gsl_root_fsolver_free(solver);
    return root;
}

double wp_root_of_falling(gsl_function function, double start, double low, double high)
{
    double near = fmin(fmax(start, low), high);
    double direction = GSL_FN_EVAL(&function, near) > 0 ? 1 : -1;
    double end = direction > 0 ? high : low;
    double step = 0.5;
    while (near != end) {
        double far = fmin(fmax(near + direction * step, low), high);
        if (direction * GSL_FN_EVAL(&function, far) <= 0)
            return refine(&function, fmin(near, far), fmax(near, far));
        near = far;
        step *= 2;
    }
    return end;
}
