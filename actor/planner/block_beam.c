#include "actor/planner/block_beam.h"

#include "actor/planner/moves.h"
#include "common/base/parallel.h"

#include <math.h>

enum { MOST_BRANCHING = 200, MOST_WIDTH = 2000, MOST_PROOFS = 3, LEAST_WORK_TO_SHARE = 400000 };

bool pct_beam_prepare(pct_block_beam *beam) {
    return PCT_RESIZE(beam->scratches, PCT_MIN(PCT_MAX(beam->threads, 1), PCT_MOST_WORKERS));
}

static bool is_stopped(const pct_block_beam *beam) {
    return beam->stop && *beam->stop;
}

bool pct_beam_may_work(pct_block_beam *beam, int64_t end) {
    for (int i = 0; i < beam->scratches.count; i++) {
        beam->work += beam->scratches.at[i].work;
        beam->scratches.at[i].work = 0;
    }
    if (beam->on_work)
        beam->on_work(beam->listener, beam->work);
    return beam->work < end && !is_stopped(beam);
}

bool pct_block_plan_copy(pct_block_plan *copy, const pct_block_plan *plan) {
    pct_block_moves moves = copy->moves;
    const bool ok = PCT_COPY(moves, plan->moves);
    *copy = *plan;
    copy->moves = moves;
    return ok;
}

static bool is_record(const pct_block_beam *beam, double value, bool is_complete, int32_t height) {
    return value > beam->best.value || (is_complete && (!beam->lowest.is_complete || height < beam->lowest.height));
}

bool pct_beam_record(pct_block_beam *beam, const pct_stowage *s) {
    const pct_block_plan plan = {s->moves, pct_stowage_worth(s, &beam->context), s->volume, s->height,
                                 pct_stowage_is_complete(s, &beam->context)};
    const bool is_lowest = plan.is_complete && (!beam->lowest.is_complete || plan.height < beam->lowest.height);
    return (plan.value <= beam->best.value || pct_block_plan_copy(&beam->best, &plan)) &&
           (!is_lowest || pct_block_plan_copy(&beam->lowest, &plan));
}

bool pct_beam_replay(pct_stowage *s, pct_block_beam *beam, const pct_block_plan *plan, double share, pct_moves *boxes) {
    const pct_plan_context *context = &beam->context;
    bool is_made = true;
    PCT_TRY(pct_stowage_start(s, beam->scratches.at, context));
    for (const pct_block_move *move = plan->moves.at;
         is_made && move < plan->moves.at + plan->moves.count && s->volume < share * plan->volume; move++) {
        const pct_box_block *block = &context->blocks->blocks.at[move->block];
        const int32_t stop = context->stock->at[context->blocks->grids.at[block->first_grid].line].item.stop;
        while (s->stop > stop && pct_next_stop(s, context))
            continue;
        is_made = move->at[2] + block->size[2] <= context->lid;
        PCT_TRY(!is_made || pct_stow(&is_made, s, beam->scratches.at, context, *move, !boxes, boxes));
    }
    return true;
}

/* Sets `s` to the child's state. The beam's own moves always meet the statics. */
static bool make_child(bool *is_made, pct_stowage *s, pct_plan_scratch *w, const pct_block_beam *beam,
                       const pct_beam_child *c) {
    PCT_TRY(pct_stowage_copy(s, &beam->nodes.at[c->node].stowage, w, beam->context.style->rests));
    *is_made = true;
    if (c->move.block < 0)
        s->spaces.at[c->space].asleep = true;
    return c->move.block < 0 || pct_stow(is_made, s, w, &beam->context, c->move, true, NULL);
}

static bool judge_child(pct_beam_child *c, pct_plan_scratch *w, const pct_block_beam *beam, bool with_statics) {
    bool is_made;
    PCT_TRY(make_child(&is_made, &w->trial, w, beam, c));
    c->value = is_made ? c->value : -1;
    if (!is_made || !c->needs_rollout)
        return true;
    PCT_TRY(pct_roll_out(&w->trial, w, &beam->context, with_statics));
    c->value = pct_stowage_worth(&w->trial, &beam->context);
    c->length = w->trial.moves.count;
    c->height = w->trial.height;
    c->is_complete = pct_stowage_is_complete(&w->trial, &beam->context);
    return true;
}

static bool judge_children(void *context, int worker) {
    pct_block_beam *beam = context;
    for (int i; (i = beam->taken++) < beam->children.count;) {
        pct_beam_child *c = &beam->children.at[i];
        c->value = is_stopped(beam) ? -1 : c->value;
        PCT_TRY(c->value < 0 || judge_child(c, &beam->scratches.at[worker], beam, beam->context.style->is_exact));
    }
    return true;
}

/* A node's best move is the one that its rollout made, so that child inherits its value. It adds up the moves to roll
 * out. */
static bool list_children(double *moves, pct_block_beam *beam, int branching) {
    pct_plan_scratch *w = beam->scratches.at;
    beam->children.count = 0;
    for (int i = 0; i < beam->nodes.count; i++) {
        pct_beam_node *node = &beam->nodes.at[i];
        int space = -1;
        PCT_TRY(node->stowage.height > beam->context.lid ||
                pct_choose_moves(&space, &node->stowage, w, &beam->context, branching));
        for (int k = 0; space >= 0 && k < w->best.count; k++) {
            const bool inherits = k == 0 && node->is_known;
            PCT_TRY(PCT_PUSH(beam->children, (pct_beam_child){i, w->best.at[k], space, node->value, node->length,
                                                              .needs_rollout = !inherits}));
            *moves += inherits ? 0 : PCT_MAX(node->length - node->stowage.moves.count, 1);
        }
    }
    return true;
}

/* A node whose moves were all refused goes on without that space. */
static void spare_stuck_nodes(pct_block_beam *beam) {
    for (int first = 0, end; first < beam->children.count; first = end) {
        pct_beam_child *c = &beam->children.at[first];
        bool is_stuck = true;
        for (end = first; end < beam->children.count && beam->children.at[end].node == c->node; end++)
            is_stuck &= beam->children.at[end].value < 0;
        if (is_stuck)
            *c = (pct_beam_child){
                c->node, {-1}, c->space, beam->nodes.at[c->node].value, beam->nodes.at[c->node].length};
    }
}

/* This makes the order total. */
static int by_place(const pct_block_move *a, const pct_block_move *b) {
    const int order = memcmp(&a->block, &b->block, sizeof a->block);
    return order ? order : memcmp(a->at, b->at, sizeof a->at);
}

static int by_falling_value(const void *left, const void *right) {
    const pct_beam_child *a = left, *b = right;
    if (a->is_complete && b->is_complete && a->height != b->height)
        return PCT_ORDER(a->height, b->height);
    return a->value != b->value && !(a->is_complete && b->is_complete) ? PCT_ORDER(b->value, a->value)
           : a->node != b->node                                        ? PCT_ORDER(a->node, b->node)
           : a->move.score != b->move.score                            ? PCT_ORDER(b->move.score, a->move.score)
                                                                       : by_place(&a->move, &b->move);
}

/* A rollout that would be a record is made again with the statics. */
static bool prove_records(pct_block_beam *beam) {
    PCT_SORT(beam->children, by_falling_value);
    for (int i = 0, proofs = 0; i < beam->children.count && proofs < MOST_PROOFS; i++) {
        pct_beam_child *c = &beam->children.at[i];
        if (c->needs_rollout && c->value > 0 && is_record(beam, c->value, c->is_complete, c->height)) {
            PCT_TRY(judge_child(c, beam->scratches.at, beam, true) &&
                    pct_beam_record(beam, &beam->scratches.at->trial));
            proofs++;
        }
    }
    PCT_SORT(beam->children, by_falling_value);
    return true;
}

/* Children of equal value are likely to be one plan. */
static bool descend(pct_block_beam *beam, int width) {
    beam->next.count = 0;
    for (const pct_beam_child *c = beam->children.at;
         c < beam->children.at + beam->children.count && c->value >= 0 && beam->next.count < width; c++) {
        if (c > beam->children.at && fabs(c->value - c[-1].value) <= 1e-12 * c->value)
            continue;
        bool is_made;
        PCT_TRY(PCT_RESIZE(beam->next, beam->next.count + 1));
        pct_beam_node *node = &PCT_LAST(beam->next);
        node->value = c->value;
        node->length = c->length;
        node->is_known = c->move.block >= 0;
        PCT_TRY(make_child(&is_made, &node->stowage, beam->scratches.at, beam, c));
    }
    PCT_SWAP(pct_beam_nodes, beam->nodes, beam->next);
    return true;
}

static void lower_lid(pct_block_beam *beam) {
    if (!beam->lowers || !beam->lowest.is_complete || beam->lowest.height > beam->context.lid)
        return;
    beam->context.lid = beam->lowest.height - PCT_MAX(beam->lowest.height / 250, 1);
    beam->best.value = 0;
    beam->best.is_complete = false;
    for (int i = 0; i < beam->nodes.count; i++)
        beam->nodes.at[i].is_known = false;
}

bool pct_beam_search(pct_block_beam *beam, const pct_block_plan *from, double share, int64_t end) {
    pct_plan_scratch *w = beam->scratches.at;
    PCT_TRY(PCT_RESIZE(beam->nodes, 1) && pct_beam_replay(&beam->nodes.at->stowage, beam, from, share, NULL));
    pct_beam_node *root = beam->nodes.at;
    beam->best = (pct_block_plan){{beam->best.moves.at, 0, beam->best.moves.capacity}};
    const int64_t before = w->work;
    PCT_TRY(pct_stowage_copy(&w->trial, &root->stowage, w, true) && pct_roll_out(&w->trial, w, &beam->context, true) &&
            pct_beam_record(beam, &w->trial));
    *root = (pct_beam_node){root->stowage, pct_stowage_worth(&w->trial, &beam->context), w->trial.moves.count, true};
    double per_move = (double)(w->work - before) / PCT_MAX(root->length - root->stowage.moves.count, 1);
    const double most_width = fmin(
        MOST_WIDTH,
        2e8 / (2000 + 4.0 * root->stowage.left.count + 300.0 * (double)(root->stowage.waiting - w->trial.waiting)) + 1);
    while (pct_beam_may_work(beam, end) && beam->nodes.count > 0 && (beam->lowers || !beam->best.is_complete)) {
        lower_lid(beam);
        const int64_t start = beam->work;

        const double depth = PCT_MAX(beam->nodes.at->length - beam->nodes.at->stowage.moves.count, 1);
        const double rollouts = (double)(end - start) / (per_move * depth * (depth + 1) / 2);
        const int branching = (int)fmin(fmax(sqrt(rollouts) + 1.5, 2), MOST_BRANCHING);
        const int width = (int)fmin(fmax(rollouts / (branching - 1) + 0.5, 1), most_width);
        double moves = 0;
        PCT_TRY(list_children(&moves, beam,
                              PCT_MAX(branching, PCT_MIN(branching * width / beam->nodes.count, MOST_WIDTH))));
        beam->taken = 0;
        PCT_TRY(
            pct_in_parallel(judge_children, beam, moves * per_move < LEAST_WORK_TO_SHARE ? 1 : beam->scratches.count));
        spare_stuck_nodes(beam);
        PCT_TRY(prove_records(beam) && descend(beam, width));
        pct_beam_may_work(beam, end);
        per_move = moves > 0 ? (per_move + (double)(beam->work - start) / moves) / 2 : per_move;
    }
    return true;
}

void pct_block_beam_free(pct_block_beam *beam) {
    for (int i = 0; i < beam->scratches.count; i++)
        pct_plan_scratch_free(&beam->scratches.at[i]);
    for (int i = 0; i < beam->nodes.capacity; i++)
        pct_stowage_free(&beam->nodes.at[i].stowage);
    for (int i = 0; i < beam->next.capacity; i++)
        pct_stowage_free(&beam->next.at[i].stowage);
    PCT_FREE(beam->scratches);
    PCT_FREE(beam->nodes);
    PCT_FREE(beam->next);
    PCT_FREE(beam->children);
    PCT_FREE(beam->best.moves);
    PCT_FREE(beam->lowest.moves);
}
