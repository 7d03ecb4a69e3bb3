#include "learner/trainer.h"

#include "common/base/machine.h"
#include "learner/events.h"

#include <unistd.h>

enum { MOST_SKIPS_IN_A_ROW = 100 };

typedef struct {
    pct_training *training;
    pct_model *model;
    pct_acktr learner;
    double sums[PCT_CURVE_COLUMNS]; /* These add up since the last point of the curve. */
    int episodes, updates;          /* The sums cover so many. */
    int skips_in_a_row;
    int events;
    double mark, last_save;
} trainer;

bool pct_training_prepare(pct_checkpoint *state) {
    pct_model *model = &state->model;
    const bool has_weights = model->weights.count > 0;
    PCT_TRY(pct_checkpoint_resize(state));
    const pct_network network = pct_network_of(&model->recipe, model->widths);
    if (!has_weights)
        pct_network_initialize(model->weights.at, &network, model->run.seed);
    pct_hash_weights(model);
    return PCT_COPY(state->actor_weights, model->weights) && PCT_COPY(state->optimizer.weights, model->weights) &&
           PCT_COPY(state->fallback.weights, model->weights);
}

static bool add_point(trainer *t) {
    if (t->episodes == 0 || t->updates == 0)
        return true;
    double point[PCT_CURVE_COLUMNS] = {(double)t->model->run.steps, t->model->run.seconds};
    for (int i = PCT_CURVE_UTILIZATION; i < PCT_CURVE_COLUMNS; i++)
        point[i] = t->sums[i] / (i <= PCT_CURVE_BOXES ? t->episodes : t->updates);
    for (int i = 0; i < PCT_CURVE_COLUMNS; i++)
        PCT_TRY(PCT_PUSH(t->model->curve[i], point[i]));
    pct_events_add(t->events, point);
    memset(t->sums, 0, sizeof t->sums);
    t->episodes = t->updates = 0;
    return true;
}

/* Points thin out as the run goes on, so the curve grows only with the logarithm of its length. */
static bool point_is_due(const trainer *t) {
    const pct_doubles *steps = &t->model->curve[PCT_CURVE_STEPS];
    const double now = (double)t->model->run.steps;
    return now - (steps->count ? PCT_LAST(*steps) : 0) >= fmax(10000, now / 100);
}

static bool record(trainer *t, const pct_report *report, pct_error *error) {
    const pct_actor_pool *pool = t->training->pool;
    pct_run *run = &t->model->run;
    int episodes = 0;
    double utilization = 0;
    for (int i = 0; i < pool->trajectories.count; i++) {
        const pct_trajectory *trajectory = &pool->trajectories.at[i];
        for (int step = 0; step < trajectory->steps; step++) {
            episodes += trajectory->samples[step].final_boxes > 0;
            utilization += trajectory->samples[step].final_utilization;
            t->sums[PCT_CURVE_BOXES] += trajectory->samples[step].final_boxes;
        }
        run->steps += trajectory->steps;
        t->training->costs.steps += trajectory->steps;
    }
    t->sums[PCT_CURVE_UTILIZATION] += utilization;
    t->episodes += episodes;
    run->episodes += episodes;
    t->skips_in_a_row = isfinite(report->scale) ? 0 : t->skips_in_a_row + 1;
    if (isfinite(report->scale)) {
        t->sums[PCT_CURVE_VALUE_LOSS] += report->metrics[PCT_METRIC_VALUE_LOSS];
        t->sums[PCT_CURVE_ENTROPY] += report->metrics[PCT_METRIC_ENTROPY];
        t->sums[PCT_CURVE_STEP_SCALE] += report->scale;
        t->updates++;
    }
    return pct_fall_back_if_collapsed(&t->learner, &t->training->judge, pool->trajectories.at, episodes, utilization,
                                      error) &&
           (!point_is_due(t) || add_point(t));
}

static void charge(trainer *t, double *cost) {
    const double before = *cost;
    pct_lap(cost, &t->mark);
    t->training->costs.elapsed += *cost - before;
    t->model->run.seconds += *cost - before;
}

/* The rollout in hand has not been learned from yet. So the checkpoint holds where it began and the weights that it was
 * collected with, and a resume collects it again. */
static bool save(trainer *t, pct_error *error) {
    pct_training *training = t->training;
    pct_hash_weights(t->model);
    PCT_TRY(pct_acktr_export(&t->learner, error) && pct_pool_snapshot(training->pool, training->state));
    PCT_TRY(!training->folder || pct_folder_save(training->folder, training->state, error));
    charge(t, &training->costs.saving);
    t->last_save = t->mark;
    return true;
}

static bool exchange(trainer *t, bool order_more, pct_error *error) {
    pct_actor_pool *pool = t->training->pool;
    pct_training_costs *costs = &t->training->costs;
    PCT_TRY((!order_more || pct_pool_order(pool, t->model, error)) && pct_pool_receive(pool, error));
    charge(t, &costs->waiting);
    PCT_TRY(pct_pool_unpack(pool, t->model, error));
    charge(t, &costs->unpacking);
    costs->actors.observing += pool->slowest.observing;
    costs->actors.predicting += pool->slowest.predicting;
    costs->actors.placing += pool->slowest.placing;
    costs->actors.working += pool->slowest.working;
    costs->bytes = pool->bytes;
    return true;
}

static bool update(trainer *t, pct_error *error) {
    pct_training *training = t->training;
    pct_report report;
    PCT_TRY(PCT_COPY(training->state->actor_weights, t->model->weights));
    PCT_TRY(pct_acktr_update(&t->learner, &report, training->pool->trajectories.at, pct_run_progress(&t->model->run),
                             error));
    charge(t, &training->costs.updating);
    training->costs.learner = t->learner.costs;
    PCT_TRY(record(t, &report, error));
    PCT_TRY(!training->on_update || training->on_update(training, error));
    return t->skips_in_a_row < MOST_SKIPS_IN_A_ROW ||
           PCT_FAIL(error, "%d updates in a row were not finite, so the run cannot learn", MOST_SKIPS_IN_A_ROW);
}

static bool run_loop(trainer *t, pct_error *error) {
    pct_training *training = t->training;
    PCT_TRY(pct_pool_start(training->pool, training->state, training->catalog, error));
    for (;;) {
        const bool ending = pct_run_is_finished(&t->model->run) || *training->stop || training->pool->wants_to_stop;
        PCT_TRY(exchange(t, !ending, error));
        if (ending)
            return add_point(t) && save(t, error);
        /* A new run saves at once, so that a folder that cannot be written fails now and not an hour from now. */
        if (t->model->run.updates == 0 || t->mark - t->last_save >= training->checkpoint_seconds)
            PCT_TRY(save(t, error));
        PCT_TRY(update(t, error));
        if (training->warms_up && t->model->run.updates == 1) {
            training->costs = (pct_training_costs){0};
            t->learner.costs = training->costs.learner;
        }
    }
}

bool pct_train(pct_training *training, pct_error *error) {
    trainer t = {.training = training, .model = &training->state->model, .events = -1};
    if (pct_run_is_finished(&t.model->run))
        return !training->folder || pct_folder_mend_model(training->folder, t.model, error);
    if (training->folder)
        t.events = pct_events_open(training->folder->path, t.model->run.steps);
    bool ok = pct_acktr_start(&t.learner, training->state, training->device, training->threads, error);
    t.learner.link = training->pool->link;
    t.mark = t.last_save = pct_clock();
    ok = ok && run_loop(&t, error);
    pct_acktr_free(&t.learner);
    if (t.events >= 0)
        close(t.events);
    return ok;
}
