#include "learner/fallback.h"

/* A stretch must be long enough that neither chance nor the environments' common start can look like a collapse. */
enum { LEAST_EPISODES = 500, EPISODES_OF_EACH_ENVIRONMENT = 4 };
static const double collapse = 0.1;

bool pct_fall_back_if_collapsed(pct_acktr *learner, int episodes, double utilization, pct_error *error) {
    pct_model *model = &learner->state->model;
    pct_fallback *f = &learner->state->fallback;
    if (pct_has_objective(&model->problem)) /* Such a run may give up utilization on purpose. */
        return true;
    f->episodes += episodes;
    f->utilization += utilization;
    if (f->episodes < PCT_MAX(LEAST_EPISODES, EPISODES_OF_EACH_ENVIRONMENT * model->recipe.envs))
        return true;
    const double mean = f->utilization / (double)f->episodes;
    f->utilization = 0;
    f->episodes = 0;
    if (mean > f->best) {
        f->best = mean;
        return PCT_COPY(f->weights, model->weights);
    }
    if (mean > f->best - collapse)
        return true;
    f->best -= collapse / 2; /* A best that cannot be repeated must not hold the run for ever. */
    model->run.fallbacks++;
    return PCT_COPY(model->weights, f->weights) && pct_acktr_restart(learner, error);
}
