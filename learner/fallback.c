#include "learner/fallback.h"

#include "learner/restart.h"

#include <math.h>

/* A stretch must be long enough that neither chance nor the environments' common start can look like a collapse. */
enum { LEAST_EPISODES = 500, EPISODES_OF_EACH_ENVIRONMENT = 4 };
static const double collapse = 0.1;

/* Late in a run, the best stretch is mostly the luckiest. It fades by this much with each later one, or a collapse
 * would undo all that was learned since. */
static const double fading = 0.0002;

/* This tells whether most choices were among leaves of one probability. Even an untrained network tells them apart. */
static bool is_indifferent(const pct_trajectory *trajectories, int count) {
    int choices = 0, ties = 0;
    for (int i = 0; i < count; i++)
        for (int step = 0; step < trajectories[i].steps; step++) {
            const int leaves = trajectories[i].counts[PCT_LEAF][step];
            choices += leaves > 1;
            ties += leaves > 1 && fabs(trajectories[i].samples[step].log_probability + log(leaves)) < 1e-3;
        }
    return 2 * ties > choices;
}

/* Trained weights can collapse before any episode has ended. So what they would have earned in the first stretch is
 * worked out from their lead over the present ones. */
static bool credit_start(pct_checkpoint *state, const pct_judge *judge, double mean, pct_error *error) {
    double start, now;
    PCT_TRY(judge->score(&start, state->fallback.weights.at, judge->context, error) &&
            judge->score(&now, state->model.weights.at, judge->context, error));
    state->fallback.best = fmin(fmax(mean + start - now, 0), 1);
    return true;
}

bool pct_fall_back_if_collapsed(pct_acktr *learner, const pct_judge *judge, const pct_trajectory *trajectories,
                                int episodes, double utilization, pct_error *error) {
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
    PCT_TRY(!*model->run.initial_weights || f->best > 0 || credit_start(learner->state, judge, mean, error));
    /* A policy that saturates before it has learned anything has no height to fall from. At a steady damping, ties
     * are the problem's own, such as the corners of an empty bin. */
    const bool saturated = model->recipe.damping < PCT_STEADY_DAMPING && !pct_has_restarted(&model->run) &&
                           is_indifferent(trajectories, model->recipe.envs);
    if (!saturated && mean > f->best) {
        f->best = mean;
        return PCT_COPY(f->weights, model->weights);
    }
    if (!saturated && mean > f->best - collapse) {
        f->best = fmax(f->best - fading, mean);
        return true;
    }
    f->best = fmax(f->best - collapse / 2, 0); /* A best that cannot be repeated must not hold the run for ever. */
    model->run.fallbacks++;
    model->run.last_fallback = model->run.updates;
    return PCT_COPY(model->weights, f->weights) && pct_acktr_restart(learner, error);
}
