#include "learner/restart.h"

#include <math.h>

static double updates_since_restart(const pct_run *run) {
    return pct_has_restarted(run) ? (double)(run->updates - run->last_fallback) : INFINITY;
}

double pct_damping_of(const pct_model *model) {
    const double own = model->recipe.damping, periods = updates_since_restart(&model->run) / PCT_STEADY_UPDATES;
    const double raised = model->run.fallbacks ? own + PCT_STEADY_DAMPING : fmax(own, PCT_STEADY_DAMPING);
    return periods <= 1 ? raised : own * pow(raised / own, fmax(2 - periods, 0));
}

bool pct_only_watches(const pct_model *model) {
    return model->recipe.damping < PCT_STEADY_DAMPING && updates_since_restart(&model->run) < PCT_WATCHING_UPDATES;
}
