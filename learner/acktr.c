#include "learner/acktr.h"

#include "common/base/machine.h"
#include "learner/restart.h"

#include <omp.h>

enum { REPORT_FLOATS = 16, EARLY_UPDATES = 200 };

static void carve(pct_acktr *l, pct_carver *carver) {
    const int parameters = l->network.parameter_count;
    pct_carve_floats(carver, REPORT_FLOATS);
    l->weights = pct_carve_floats(carver, parameters);
    l->momentum = pct_carve_floats(carver, parameters);
    l->direction = pct_carve_floats(carver, parameters);
    l->dots = (double *)pct_carve_floats(carver, 2 * PCT_DOTS);
    l->kfac = pct_kfac_carve(carver, l->device, &l->network);
    for (pct_group_sums *group = l->groups.at; group < l->groups.at + l->groups.count; group++) {
        const size_t start = carver->used;
        group->sums.gradient = pct_carve_floats(carver, parameters);
        group->sums.factors = pct_carve_floats(carver, l->kfac.factor_count);
        group->metrics = pct_carve_floats(carver, PCT_METRICS);
        l->sum_count = (int)(carver->used - start);
    }
}

static size_t staging_size(const pct_acktr *l) {
    return REPORT_FLOATS + PCT_MAX(l->network.parameter_count, l->kfac.factor_count);
}

/* Copies the optimizer's state between the checkpoint and the device. */
static bool transfer_state(pct_acktr *l, bool to_device, pct_error *error) {
    pct_device *device = l->device;
    const pct_optimizer_state *o = &l->state->optimizer;
    const pct_floats *on_host[] = {&o->weights, &o->momentum, &o->factors, &o->eigenvectors, &o->eigenvalues};
    float *const on_device[] = {l->weights, l->momentum, l->kfac.factors, l->kfac.eigenvectors, l->kfac.eigenvalues};
    for (int i = 0; i < PCT_COUNT(on_device); i++) {
        const size_t count = on_host[i]->count;
        if (to_device)
            device->upload(device, on_device[i], memcpy(l->staging, on_host[i]->at, count * sizeof(float)), count);
        else
            device->download(device, l->staging, on_device[i], count);
        PCT_TRY(device->finish(device, error));
        if (!to_device)
            memcpy(on_host[i]->at, l->staging, count * sizeof(float));
    }
    return true;
}

bool pct_acktr_start(pct_acktr *l, pct_checkpoint *state, pct_device *device, int threads, pct_error *error) {
    const pct_recipe *recipe = &state->model.recipe;
    *l = (pct_acktr){.device = device, .state = state, .network = pct_network_of(recipe, state->model.widths)};
    const int groups = device->is_cpu ? pct_group_count(recipe) : 1;
    PCT_TRY(PCT_RESIZE(l->groups, groups) && PCT_RESIZE(l->shards, PCT_MIN(threads, groups)));
    pct_carver sizer = {0};
    carve(l, &sizer);
    l->memory = device->allocate(device, sizer.used, 0, false);
    l->staging = device->allocate(device, staging_size(l), 0, true);
    PCT_TRY(device->finish(device, error) && l->memory && l->staging);
    carve(l, &(pct_carver){l->memory, 0});
    return transfer_state(l, true, error);
}

bool pct_acktr_export(pct_acktr *l, pct_error *error) {
    return transfer_state(l, false, error);
}

bool pct_acktr_restart(pct_acktr *l, pct_error *error) {
    pct_optimizer_state *o = &l->state->optimizer;
    memset(o->momentum.at, 0, o->momentum.count * sizeof(float));
    o->has_factors = o->has_basis = false;
    return PCT_COPY(o->weights, l->state->model.weights) && transfer_state(l, true, error);
}

static bool sum_group(pct_acktr *l, pct_shard *shard, const pct_update_plan *plan, int index) {
    const pct_group_sums *group = &l->groups.at[index];
    const pct_rollout *rollout = &plan->rollout;
    const int end = l->device->is_cpu ? pct_group_start(rollout->recipe, index + 1) : rollout->end;
    const unsigned mode = pct_flush_denormals();
    l->device->blend(l->device, group->sums.gradient, NULL, l->sum_count, 0, 0, NULL);
    bool ok = true;
    for (int first = pct_group_start(rollout->recipe, index); ok && first < end;) {
        const pct_rollout part = l->device->is_cpu ? pct_shard_from(rollout, first) : *rollout;
        ok = pct_shard_run(shard, group->sums, group->metrics, plan, &part);
        first = part.end;
        if (omp_get_thread_num() == 0)
            pct_link_attend(l->link);
    }
    pct_restore_denormals(mode);
    return ok;
}

static void gather_costs(pct_acktr *l) {
    pct_shard_costs *total = &l->costs.shards;
    for (pct_shard *shard = l->shards.at; shard < l->shards.at + l->shards.count; shard++) {
        total->loading += shard->costs.loading / l->shards.count;
        total->forward += shard->costs.forward / l->shards.count;
        total->backward += shard->costs.backward / l->shards.count;
        total->fisher += shard->costs.fisher / l->shards.count;
        total->operations += shard->costs.operations;
        shard->costs = (pct_shard_costs){0};
    }
}

/* Leaves the gradient, the factors' sums and the metrics in the first group. */
static bool sum_batch(pct_acktr *l, const pct_update_plan *plan) {
    bool ok = true;
#pragma omp parallel for num_threads(l->shards.count) schedule(dynamic) reduction(&& : ok)
    for (int i = 0; i < l->groups.count; i++)
        ok = sum_group(l, &l->shards.at[omp_get_thread_num()], plan, i) && ok;
    for (int i = 1; i < l->groups.count; i++)
        l->device->blend(l->device, l->groups.at[0].sums.gradient, l->groups.at[i].sums.gradient, l->sum_count, 1, 1,
                         NULL);
    gather_costs(l);
    return ok;
}

static int fisher_samples(const pct_rollout *rollout) {
    int count = 0;
    for (int environment = rollout->first; environment < rollout->end; environment++)
        count += pct_is_in_fisher_pass(rollout->recipe, rollout->update, environment);
    return count * rollout->recipe->rollout;
}

/* Returns whether there is a basis to precondition with. If decomposing fails, the last one still serves. */
static bool refresh_basis(pct_acktr *l) {
    const pct_recipe *recipe = &l->state->model.recipe;
    pct_run *run = &l->state->model.run;
    const bool has_basis = l->state->optimizer.has_basis;
    const int period = run->updates < EARLY_UPDATES ? recipe->eigen_every_early : recipe->eigen_every;
    if ((has_basis && run->updates % period != 0) || pct_kfac_decompose(&l->kfac))
        return true;
    run->failed_decompositions++;
    return has_basis;
}

static void take_step(pct_acktr *l, double kl) {
    const pct_recipe *recipe = &l->state->model.recipe;
    float *gradient = l->groups.at[0].sums.gradient;
    const int count = l->network.parameter_count;
    pct_kfac_precondition(&l->kfac, l->direction, gradient, (float)pct_damping_of(&l->state->model));
    const pct_dot dots[] = {
        {gradient, gradient, count}, {l->direction, l->direction, count}, {l->direction, gradient, count}};
    l->device->dots(l->device, l->dots + PCT_DOT_GRADIENT, dots, PCT_COUNT(dots));
    l->device->step(l->device, &(pct_step){.weights = l->weights,
                                           .momentum = l->momentum,
                                           .report = (pct_report *)l->memory,
                                           .direction = l->direction,
                                           .metrics = l->groups.at[0].metrics,
                                           .dots = l->dots,
                                           .count = count,
                                           .rate = (float)(0.25 * sqrt(kl / 0.001)),
                                           .kl = (float)kl,
                                           .clip = (float)recipe->clip,
                                           .inertia = (float)recipe->momentum});
}

static void average(pct_floats *mean, const float *weights, float rate) {
    float *at = mean->at;
#pragma omp simd
    for (int i = 0; i < mean->count; i++)
        at[i] = rate == 1 ? weights[i] : at[i] + rate * (weights[i] - at[i]);
}

static bool fetch_result(pct_acktr *l, pct_report *report, bool stepped, pct_error *error) {
    pct_checkpoint *state = l->state;
    l->device->download(l->device, l->staging, l->memory, REPORT_FLOATS + l->network.parameter_count);
    PCT_TRY(l->device->finish(l->device, error));
    memcpy(report, l->staging, sizeof *report);
    average(&state->model.weights, l->staging + REPORT_FLOATS, (float)state->model.recipe.averaging);
    report->scale = stepped ? report->scale : NAN;
    if (isfinite(report->scale))
        state->optimizer.has_factors = state->optimizer.has_basis = true;
    else
        state->model.run.skipped_updates++;
    state->model.run.updates++;
    return true;
}

bool pct_acktr_update(pct_acktr *l, pct_report *report, const pct_trajectory *trajectories, double progress,
                      pct_error *error) {
    const pct_model *model = &l->state->model;
    const double left = model->recipe.anneal ? 1 - progress : 1;
    const pct_net net = {&l->device->ops, &l->network, l->weights};
    pct_net computed = net;
    PCT_TRY(!l->device->is_cpu || pct_fold_net(&computed, &l->folding));
    const pct_update_plan plan = {
        .device = l->device,
        .net = computed,
        .rollout = {&model->recipe, &l->network, model->run.updates, trajectories, 0, model->recipe.envs},
        .seed = model->run.seed,
        .entropy_bonus = (float)(model->recipe.entropy * left),
        .only_watches = pct_only_watches(model)};
    if (!sum_batch(l, &plan)) {
        l->device->finish(l->device, error); /* It knows why a GPU had no memory. */
        return false;
    }
    double mark = pct_clock();
    const unsigned mode = pct_flush_denormals();
    const pct_sums sums = l->groups.at[0].sums;
    if (computed.network->architecture == PCT_FOLDED)
        pct_unfold_sums(sums, &net, l->direction);
    l->device->dots(l->device, l->dots + PCT_DOT_ALL_SUMS, &(pct_dot){sums.gradient, sums.gradient, l->sum_count}, 1);
    pct_kfac_observe(&l->kfac, sums.factors, fisher_samples(&plan.rollout), !l->state->optimizer.has_factors,
                     l->dots + PCT_DOT_ALL_SUMS);
    const bool has_basis = refresh_basis(l);
    pct_lap(&l->costs.decomposing, &mark);
    if (has_basis)
        take_step(l, model->recipe.kl * left * left);
    pct_restore_denormals(mode);
    PCT_TRY(fetch_result(l, report, has_basis, error));
    pct_lap(&l->costs.stepping, &mark);
    return true;
}

void pct_acktr_free(pct_acktr *l) {
    if (!l->device)
        return;
    for (int i = 0; i < l->shards.count; i++)
        pct_shard_free(&l->shards.at[i], l->device);
    l->device->release(l->device, l->memory, false);
    l->device->release(l->device, l->staging, true);
    pct_folding_free(&l->folding);
    PCT_FREE(l->shards);
    PCT_FREE(l->groups);
}
