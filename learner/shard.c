#include "learner/shard.h"

#include "common/base/machine.h"
#include "common/base/random.h"

bool pct_is_in_fisher_pass(const pct_update_plan *plan, int environment) {
    return (environment + plan->update) % PCT_MIN(plan->recipe->fisher_every, plan->recipe->envs) == 0;
}

static pct_extent extent_of(const pct_shard *shard, const pct_update_plan *plan) {
    pct_extent extent = {0};
    for (int i = 0; i < shard->order.count; i++) {
        int32_t *const *counts = plan->trajectories[shard->order.at[i]].counts;
        for (int state = 0; state <= plan->recipe->rollout; state++) {
            int count = 0;
            for (int kind = 0; kind < PCT_KINDS; kind++) {
                extent.rows[kind] += counts[kind][state];
                count += counts[kind][state];
            }
            extent.widest = PCT_MAX(extent.widest, count);
        }
    }
    return extent;
}

static pct_shard_inputs carve_inputs(pct_carver *carver, const pct_network *network, pct_extent extent) {
    const int states = extent.rows[PCT_BOX];
    const bool is_value = network->architecture == PCT_AFTERSTATE;
    pct_shard_inputs inputs;
    inputs.contexts = (int32_t *)pct_carve_floats(carver, states + 1);
    inputs.leaves = (int32_t *)pct_carve_floats(carver, states + 1);
    inputs.samples = (pct_sample *)pct_carve_floats(carver, states * (int)(sizeof(pct_sample) / sizeof(float)));
    inputs.priors = pct_carve_floats(carver, is_value ? 0 : extent.rows[PCT_LEAF]);
    inputs.targets = pct_carve_floats(carver, is_value ? extent.rows[PCT_LEAF] : 0);
    for (int kind = 0; kind < PCT_KINDS; kind++)
        inputs.features[kind] = pct_carve_floats(carver, extent.rows[kind] * network->widths.of[kind]);
    return inputs;
}

static pct_output_gradients carve_outputs(pct_carver *carver, pct_extent capacity) {
    float *logits = pct_carve_floats(carver, capacity.rows[PCT_LEAF]);
    float *values = pct_carve_floats(carver, capacity.rows[PCT_BOX]);
    return (pct_output_gradients){logits, values, pct_carve_floats(carver, capacity.rows[PCT_LEAF])};
}

/* The inputs come first. Returns how many floats they may take. */
static size_t carve_shard(pct_shard *shard, pct_carver *carver, const pct_network *network) {
    carve_inputs(carver, network, shard->capacity);
    const size_t input_size = carver->used;
    shard->activations = pct_activations_carve(carver, network, shard->capacity);
    shard->gradients = pct_gradients_carve(carver, network, shard->capacity);
    shard->loss = carve_outputs(carver, shard->capacity);
    shard->fisher = carve_outputs(carver, shard->capacity);
    shard->metrics = pct_carve(carver, shard->capacity.rows[PCT_BOX], PCT_METRICS);
    return input_size;
}

static void release_memory(pct_shard *shard, pct_device *device) {
    if (shard->staging != shard->memory)
        device->release(device, shard->staging, true);
    device->release(device, shard->memory, false);
    shard->staging = shard->memory = NULL;
}

static bool reserve(pct_shard *shard, const pct_update_plan *plan, pct_extent needed) {
    pct_device *device = plan->device;
    if (!pct_extent_grow(&shard->capacity, needed) && shard->memory && shard->staging)
        return true;
    release_memory(shard, device);
    pct_carver sizer = {0};
    const size_t input_size = carve_shard(shard, &sizer, plan->net.network);
    shard->memory = device->allocate(device, sizer.used, 1, false);
    shard->staging = device->is_cpu ? shard->memory : device->allocate(device, input_size, 0, true);
    carve_shard(shard, &(pct_carver){shard->memory, 0}, plan->net.network);
    return shard->memory && shard->staging;
}

/* Appends the states of a trajectory from `first` to before `end`. `at` is how many states are there already. */
static void stage_states(const pct_shard_inputs *in, int at, const pct_trajectory *t, int first, int end,
                         pct_widths widths) {
    int32_t *const starts[] = {in->contexts, in->leaves};
    for (int kind = 0; kind < PCT_KINDS; kind++) {
        const int32_t *counts = t->counts[kind];
        const size_t width = widths.of[kind], to = kind == PCT_BOX ? at : starts[kind][at];
        size_t from = 0, rows = 0;
        for (int state = 0; state < first; state++)
            from += counts[state];
        for (int state = first; state < end; state++) {
            rows += counts[state];
            if (kind != PCT_BOX)
                starts[kind][at + state - first + 1] = (int32_t)(to + rows);
        }
        if (rows > 0)
            memcpy(in->features[kind] + to * width, t->features[kind] + from * width, rows * width * sizeof(float));
        if (kind == PCT_LEAF && t->targets)
            memcpy(in->targets + to, t->targets + from, rows * sizeof(float));
        if (kind == PCT_LEAF && t->priors)
            memcpy(in->priors + to, t->priors + from, rows * sizeof(float));
    }
}

static void stage(const pct_shard_inputs *in, const pct_shard *shard, const pct_update_plan *plan) {
    const int steps = plan->recipe->rollout, count = shard->order.count;
    const pct_widths widths = plan->net.network->widths;
    in->contexts[0] = in->leaves[0] = 0;
    for (int i = 0; i < count; i++) {
        const int environment = shard->order.at[i];
        const pct_trajectory *t = &plan->trajectories[environment];
        const bool draws = pct_is_in_fisher_pass(plan, environment);
        pct_rng rng = pct_rng_of(PCT_STREAM_FISHER, plan->seed, plan->update, environment);
        stage_states(in, i * steps, t, 0, steps, widths);
        for (int step = 0; step < steps; step++) {
            pct_sample *sample = &in->samples[i * steps + step];
            *sample = (pct_sample){.action = t->actions[step],
                                   .ended = t->final_boxes[step] > 0,
                                   .log_probability = t->log_probabilities[step],
                                   .reward = t->rewards ? t->rewards[step] : 0,
                                   .rival = t->rivals[step],
                                   .lead = t->leads[step],
                                   .return_before = t->returns ? t->returns[step] : 0};
            sample->uniform = draws ? (float)pct_uniform(&rng) : 0;
            sample->normal = draws ? (float)pct_normal(&rng) : 0;
        }
    }
    for (int i = 0; i < count; i++)
        stage_states(in, count * steps + i, &plan->trajectories[shard->order.at[i]], steps, steps + 1, widths);
}

/* The first states of the shard. The counts are read from the host's copy of the inputs. */
static pct_batch first_states(const pct_shard_inputs *host, const pct_shard_inputs *device, int states, int widest) {
    return (pct_batch){.extent = {{host->contexts[states], host->leaves[states], states}, widest},
                       .layout = {states, device->contexts, device->leaves},
                       .features = {device->features[0], device->features[1], device->features[2]},
                       .priors = device->priors};
}

/* Counts only what the mathematics needs: no padding, and half of each symmetric factor. */
static double operations_of(const pct_network *network, const pct_shard_inputs *host, int all, int samples,
                            int fisher) {
    const int passes[] = {all, samples, fisher};
    double multiply_adds = 0;
    for (int pass = 0; pass < PCT_COUNT(passes); pass++) {
        const int states = passes[pass], rows[] = {host->contexts[states], host->leaves[states], states};
        for (int i = 0; i < network->layer_count; i++) {
            const pct_layer *l = &network->layers[i];
            const bool embeds = i < 2 * PCT_KINDS;
            const bool scouts = i > network->critic;
            const bool first = (embeds && i % 2 == 0) || i == network->critic + 1;
            const double count = embeds                                ? rows[i / 2]
                                 : scouts || i == network->pointer_key ? rows[PCT_LEAF]
                                 : i >= network->pointer_query         ? states
                                                                       : rows[0] + rows[1] + rows[2];
            const double product = l->inputs * l->outputs,
                         squares = (l->inputs * l->inputs + l->outputs * l->outputs) / 2.0;
            multiply_adds += count * ((pass == 2 ? squares : product) + (pass > 0 && !first ? product : 0));
        }
        for (int state = 0; state < states; state++) {
            const double nodes = pct_nodes_of((pct_layout){states, host->contexts, host->leaves}, state).count;
            multiply_adds += (pass > 0 ? 4 : 2) * nodes * nodes * network->width * network->block_count;
        }
    }
    return 2 * multiply_adds;
}

/* Returns how many environments are in the Fisher pass, or -1 if memory runs out. */
static int put_in_order(pct_shard *shard, const pct_update_plan *plan, int first, int end) {
    if (!PCT_RESIZE(shard->order, end - first))
        return -1;
    int front = 0, back = end - first;
    for (int environment = first; environment < end; environment++)
        shard->order.at[pct_is_in_fisher_pass(plan, environment) ? front++ : --back] = environment;
    return front;
}

static void differentiate(pct_shard *shard, float *metrics, const pct_update_plan *plan, const pct_shard_inputs *inputs,
                          pct_layout layout, int fisher_samples) {
    const pct_recipe *recipe = plan->recipe;
    const pct_activations *a = &shard->activations;
    const pct_matrix rows = pct_rows(shard->metrics, 0, shard->order.count * recipe->rollout);
    plan->device->differentiate(plan->device,
                                &(pct_loss){.layout = layout,
                                            .trajectories = shard->order.count,
                                            .steps = recipe->rollout,
                                            .fisher_samples = fisher_samples,
                                            .samples = inputs->samples,
                                            .probabilities = a->pointer.probabilities,
                                            .log_probabilities = a->pointer.log_probabilities,
                                            .values = a->values.data,
                                            .discount = (float)recipe->discount,
                                            .lambda = (float)recipe->lambda,
                                            .advantage_weight = (float)recipe->advantage_weight,
                                            .entropy_bonus = plan->entropy_bonus,
                                            .per_sample = 1 / (float)(recipe->envs * recipe->rollout),
                                            .loss = shard->loss,
                                            .fisher = shard->fisher,
                                            .metrics = rows,
                                            .priors = inputs->priors,
                                            .targets = inputs->targets,
                                            .scout_logits = a->scouting.scout_logits.data,
                                            .of_afterstates = plan->net.network->architecture == PCT_AFTERSTATE});
    const pct_matrix total = {metrics, 1, PCT_METRICS, PCT_METRICS}, ones = pct_columns(rows, PCT_METRICS, 1);
    plan->net.ops->products(plan->net.ops,
                            &(pct_product){.c = total, .a = ones, .b = rows, .addend = total, .transpose_a = true}, 1);
}

bool pct_shard_run(pct_shard *shard, pct_sums sums, float *metrics, const pct_update_plan *plan, int first, int end) {
    const pct_net *net = &plan->net;
    double mark = pct_clock();
    const int fisher_samples = put_in_order(shard, plan, first, end) * plan->recipe->rollout;
    PCT_TRY(fisher_samples >= 0);
    const pct_extent extent = extent_of(shard, plan);
    PCT_TRY(reserve(shard, plan, extent));
    pct_carver staging = {shard->staging, 0}, memory = {shard->memory, 0};
    const pct_shard_inputs host = carve_inputs(&staging, net->network, extent),
                           inputs = carve_inputs(&memory, net->network, extent);
    stage(&host, shard, plan);
    plan->device->upload(plan->device, shard->memory, shard->staging, staging.used);
    const int states = extent.rows[PCT_BOX], samples = states - shard->order.count;
    if (net->network->architecture == PCT_ATTENTION)
        shard->costs.operations += operations_of(net->network, &host, states, samples, fisher_samples);
    pct_lap(&shard->costs.loading, &mark);

    pct_batch batch = first_states(&host, &inputs, states, extent.widest);
    pct_forward(&shard->activations, net, &batch);
    differentiate(shard, metrics, plan, &inputs, batch.layout, fisher_samples);
    pct_lap(&shard->costs.forward, &mark);

    batch = first_states(&host, &inputs, samples, extent.widest);
    pct_backward((pct_sums){.gradient = sums.gradient}, &shard->gradients, net, &batch, &shard->activations,
                 shard->loss);
    pct_lap(&shard->costs.backward, &mark);

    batch = first_states(&host, &inputs, fisher_samples, extent.widest);
    if (fisher_samples > 0)
        pct_backward((pct_sums){.factors = sums.factors}, &shard->gradients, net, &batch, &shard->activations,
                     shard->fisher);
    pct_lap(&shard->costs.fisher, &mark);
    return true;
}

void pct_shard_free(pct_shard *shard, pct_device *device) {
    release_memory(shard, device);
    PCT_FREE(shard->order);
}
