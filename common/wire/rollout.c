#include "common/wire/rollout.h"

/* Attention takes memory in the square of this. */
enum { MOST_NODES_OF_A_KIND = 20000 };

typedef struct {
    uint64_t floats, unused; /* The second keeps the blocks aligned. */
} preamble;

static size_t floats_in(const pct_rollout *rollout) {
    pct_carver sizer = {0};
    for (int first = rollout->first; first < rollout->end;) {
        const pct_rollout shard = pct_shard_from(rollout, first);
        pct_carve_shard_inputs(&sizer, rollout->network->widths, pct_extent_of_shard(&shard));
        first = shard.end;
    }
    return sizer.used;
}

/* Sets `placed` to the rollout's trajectories as they lie in the bytes. */
static void lay_out(pct_trajectory *placed, const pct_bytes *bytes, const pct_rollout *rollout) {
    pct_carver carver = {(float *)(bytes->at + sizeof(preamble)), 0};
    for (int first = rollout->first; first < rollout->end;) {
        const pct_rollout shard = pct_shard_from(rollout, first);
        float *const block = carver.block + carver.used;
        const pct_shard_inputs inputs =
            pct_carve_shard_inputs(&carver, rollout->network->widths, pct_extent_of_shard(&shard));
        pct_trajectory *head = &placed[first - rollout->first];
        pct_lay_out_shard(head, &inputs, &shard);
        head->shard.block = block;
        head->shard.end = first = shard.end;
        head->shard.update = rollout->update;
    }
}

bool pct_encode_rollout(pct_bytes *bytes, pct_trajectories *placed, const Pct__Rollout *message,
                        const pct_rollout *rollout) {
    const preamble start = {floats_in(rollout)};
    const size_t before_message = sizeof start + start.floats * sizeof(float);
    PCT_TRY(PCT_RESIZE(*bytes, before_message + protobuf_c_message_get_packed_size(&message->base)) &&
            PCT_RESIZE(*placed, rollout->end - rollout->first));
    memcpy(bytes->at, &start, sizeof start);
    lay_out(placed->at, bytes, rollout);
    for (int i = 0; i < placed->count; i++)
        pct_copy_trajectory(&placed->at[i], &rollout->trajectories[i], rollout->network->widths);
    protobuf_c_message_pack(&message->base, bytes->at + before_message);
    return true;
}

static bool check_heading(const Pct__Rollout *message, const pct_rollout *expected, pct_error *error) {
    const int environments = expected->end - expected->first;
    if (!message)
        return PCT_FAIL(error, "its message is malformed");
    if (*message->error)
        return PCT_FAIL(error, "%s", message->error);
    if (message->update != expected->update)
        return PCT_FAIL(error, "its rollout is for update %llu, not %llu", (unsigned long long)message->update,
                        (unsigned long long)expected->update);
    if (message->first_environment != (uint32_t)expected->first || message->n_trajectories != (size_t)environments)
        return PCT_FAIL(error, "it sent %zu environments from number %u, not %d from number %d",
                        message->n_trajectories, message->first_environment, environments, expected->first);
    const Pct__Timing *timing = message->timing;
    return (timing && timing->working >= 0 && timing->working < 1e9) ||
           PCT_FAIL(error, "its timing is missing or impossible");
}

static bool read_counts(pct_trajectory *t, const Pct__Trajectory *message, int steps, pct_error *error) {
    const int states = steps + 1;
    if (!message->start || message->start->n_placements % 3 != 0)
        return PCT_FAIL(error, "its snapshot is missing or cut short");
    if (message->n_counts != 2 * (size_t)states)
        return PCT_FAIL(error, "it does not have %d states", states);
    for (int i = 0; i < 2 * states; i++) {
        const int least = i >= states; /* A state may have no context, but it must have a leaf. */
        if (message->counts[i] < least || message->counts[i] > MOST_NODES_OF_A_KIND)
            return PCT_FAIL(error, "a state has %d nodes of one kind, outside %d to %d", message->counts[i], least,
                            MOST_NODES_OF_A_KIND);
    }
    *t = (pct_trajectory){pct_snapshot_in(message->start), steps, {message->counts, message->counts + states}};
    return true;
}

/* Features and rewards index nothing. If one is not finite, the learner skips the update. */
static bool check_samples(const pct_trajectory *t, pct_error *error) {
    for (int step = 0; step < t->steps; step++) {
        const pct_sample *s = &t->samples[step];
        const int leaves = t->counts[PCT_LEAF][step];
        if (s->action < 0 || s->action >= leaves)
            return PCT_FAIL(error, "it takes leaf %d of %d", s->action, leaves);
        if (s->rival < 0 || s->rival >= leaves)
            return PCT_FAIL(error, "it tries leaf %d of %d", s->rival, leaves);
        if (s->final_boxes < 0 || !(s->final_utilization >= 0 && s->final_utilization <= 1.001F))
            return PCT_FAIL(error, "an episode has an impossible result");
    }
    return true;
}

static bool read_trajectories(pct_trajectory *trajectories, const Pct__Rollout *message, const pct_bytes *bytes,
                              size_t floats, pct_rollout rollout, pct_error *error) {
    const int count = rollout.end - rollout.first;
    for (int i = 0; i < count; i++)
        if (!read_counts(&trajectories[i], message->trajectories[i], rollout.recipe->rollout, error))
            return PCT_WHERE(error, "environment %d", rollout.first + i);
    rollout.trajectories = trajectories;
    if (floats != floats_in(&rollout))
        return PCT_FAIL(error, "it sent %zu numbers for nodes that need %zu", floats, floats_in(&rollout));
    lay_out(trajectories, bytes, &rollout);
    for (int i = 0; i < count; i++)
        if (!check_samples(&trajectories[i], error))
            return PCT_WHERE(error, "environment %d", rollout.first + i);
    return true;
}

const Pct__Rollout *pct_decode_rollout(pct_trajectory *trajectories, pct_arena *arena, const pct_bytes *bytes,
                                       pct_rollout expected, pct_error *error) {
    preamble start = {0};
    const Pct__Rollout *message = NULL;
    if ((size_t)bytes->count >= sizeof start)
        memcpy(&start, bytes->at, sizeof start);
    if ((size_t)bytes->count >= sizeof start && start.floats <= (bytes->count - sizeof start) / sizeof(float)) {
        const int skipped = (int)(sizeof start + start.floats * sizeof(float));
        message =
            pct_decode(arena, &pct__rollout__descriptor, &(pct_bytes){bytes->at + skipped, bytes->count - skipped});
    }
    const bool ok = check_heading(message, &expected, error) &&
                    read_trajectories(trajectories, message, bytes, start.floats, expected, error);
    return ok ? message : NULL;
}
