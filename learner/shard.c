#include "learner/shard.h"

#include "common/base/machine.h"
#include "common/base/random.h"
#include "common/net/stages.h"

static pct_output_gradients carve_outputs(pct_carver *carver, pct_extent capacity) {
    float *logits = pct_carve_floats(carver, capacity.rows[PCT_LEAF]);
    float *values = pct_carve_floats(carver, capacity.rows[PCT_BOX]);
    return (pct_output_gradients){logits, values, pct_carve_floats(carver, capacity.rows[PCT_LEAF])};
}

/* The inputs come first. It returns how many floats they may take. */
static size_t carve_shard(pct_shard *shard, pct_carver *carver, const pct_network *network) {
    pct_carve_shard_inputs(carver, network->widths, shard->capacity);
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

/* Returns the block of host memory that holds the shard's inputs. On a CPU, that is the actor's own block, unless the
 * shard spans two actors. A GPU takes its inputs from pinned memory, so they are copied there. */
static float *stage(pct_shard *shard, const pct_update_plan *plan, const pct_rollout *part, pct_extent extent) {
    const pct_trajectory *head = part->trajectories;
    const pct_widths widths = part->network->widths;
    if (plan->device->is_cpu && head->shard.end == part->end && head->shard.update == part->update) {
        memcpy(shard->placed.at, head, shard->placed.count * sizeof *head);
        return head->shard.block;
    }
    const pct_shard_inputs inputs = pct_carve_shard_inputs(&(pct_carver){shard->staging, 0}, widths, extent);
    pct_lay_out_shard(shard->placed.at, &inputs, part);
    for (int i = 0; i < shard->placed.count; i++)
        pct_copy_trajectory(&shard->placed.at[i], &part->trajectories[i], widths);
    return shard->staging;
}

/* Returns how many samples are in the Fisher pass. */
static int draw_for_fisher_pass(const pct_shard *shard, const pct_rollout *part, uint64_t seed) {
    int count = 0;
    for (int environment = part->first; environment < part->end; environment++) {
        if (!pct_is_in_fisher_pass(part->recipe, part->update, environment))
            continue;
        const pct_trajectory *t = &shard->placed.at[environment - part->first];
        pct_rng rng = pct_rng_of(PCT_STREAM_FISHER, seed, part->update, environment);
        for (pct_sample *sample = t->samples; sample < t->samples + t->steps; sample++, count++) {
            sample->uniform = (float)pct_uniform(&rng);
            sample->normal = (float)pct_normal(&rng);
        }
    }
    return count;
}

/* This gives the first states of the shard. The counts are read from the host's copy of the inputs. */
static pct_batch first_states(const pct_shard_inputs *host, const pct_shard_inputs *device, int states, int widest) {
    return (pct_batch){.extent = {{host->starts[PCT_CONTEXT][states], host->starts[PCT_LEAF][states], states}, widest},
                       .layout = {states, device->starts[PCT_CONTEXT], device->starts[PCT_LEAF]},
                       .features = {device->rows.features[0], device->rows.features[1], device->rows.features[2]},
                       .priors = device->rows.per_leaf};
}

/* Counts only what the mathematics needs: no padding, and half of each symmetric factor. */
static double operations_of(const pct_network *network, const pct_shard_inputs *host, int all, int samples,
                            int fisher) {
    const int passes[] = {all, samples, fisher};
    double multiply_adds = 0;
    for (int pass = 0; pass < PCT_COUNT(passes); pass++) {
        const int states = passes[pass],
                  rows[] = {host->starts[PCT_CONTEXT][states], host->starts[PCT_LEAF][states], states};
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
            const double nodes =
                pct_nodes_of((pct_layout){states, host->starts[PCT_CONTEXT], host->starts[PCT_LEAF]}, state).count;
            multiply_adds += (pass > 0 ? 4 : 2) * nodes * nodes * network->width * network->block_count;
        }
    }
    return 2 * multiply_adds;
}

static void differentiate(pct_shard *shard, float *metrics, const pct_update_plan *plan, const pct_shard_inputs *inputs,
                          pct_layout layout, int fisher_samples) {
    const pct_recipe *recipe = plan->rollout.recipe;
    const pct_activations *a = &shard->activations;
    const pct_matrix rows = pct_rows(shard->metrics, 0, shard->placed.count * recipe->rollout);
    plan->device->differentiate(plan->device,
                                &(pct_loss){.layout = layout,
                                            .trajectories = shard->placed.count,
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
                                            .per_leaf = inputs->rows.per_leaf,
                                            .scout_logits = a->scouting.scout_logits.data,
                                            .of_afterstates = plan->net.network->architecture == PCT_AFTERSTATE});
    const pct_matrix total = {metrics, 1, PCT_METRICS, PCT_METRICS}, ones = pct_columns(rows, PCT_METRICS, 1);
    pct_multiply(&plan->net, (pct_product){.c = total, .a = ones, .b = rows, .addend = total, .transpose_a = true});
}

bool pct_shard_run(pct_shard *shard, pct_sums sums, float *metrics, const pct_update_plan *plan,
                   const pct_rollout *part) {
    const pct_net *net = &plan->net;
    double mark = pct_clock();
    const pct_extent extent = pct_extent_of_shard(part);
    PCT_TRY(PCT_RESIZE(shard->placed, part->end - part->first) && reserve(shard, plan, extent));
    pct_carver staged = {stage(shard, plan, part, extent), 0};
    pct_carver on_device = {plan->device->is_cpu ? staged.block : shard->memory, 0};
    const pct_shard_inputs host = pct_carve_shard_inputs(&staged, net->network->widths, extent),
                           inputs = pct_carve_shard_inputs(&on_device, net->network->widths, extent);
    const int fisher_samples = draw_for_fisher_pass(shard, part, plan->seed);
    plan->device->upload(plan->device, on_device.block, staged.block, staged.used);
    const int states = extent.rows[PCT_BOX], samples = states - shard->placed.count;
    if (net->network->architecture == PCT_ATTENTION)
        shard->costs.operations += operations_of(net->network, &host, states, samples, fisher_samples);
    pct_lap(&shard->costs.loading, &mark);

    pct_batch batch = first_states(&host, &inputs, states, extent.widest);
    pct_forward(&shard->activations, net, &batch);
    differentiate(shard, metrics, plan, &inputs, batch.layout, fisher_samples);
    pct_lap(&shard->costs.forward, &mark);

    batch = first_states(&host, &inputs, samples, extent.widest);
    if (!plan->only_watches)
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
    PCT_FREE(shard->placed);
}
