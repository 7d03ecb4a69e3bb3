/* A plan is built by taking, again and again, the box whose best place has the highest shortlist score; the policy
 * picks among that box's places. Then the top of the best plan so far is knocked off and rebuilt with other weights,
 * under a lid that comes down each time that everything fits. */
#include "actor/planner/rebuilder.h"

typedef struct {
    pct_moves moves;
    double volume;
    int32_t height;
    bool complete; /* Nothing is left in the stock. */
} plan;

typedef struct {
    pct_stock *stock;
    pct_search *search;
    const pct_bin *start;
    pct_history history;
    int64_t boxes, evaluations;
    double volume, weight, mean_side;
    int window; /* Kinds of box compared in each step. */
    pct_rng rng;
    pct_bin bin;
    plan trial;
} planner;

/* How one rebuilding leans. */
typedef struct {
    double size, tallness, caution, noise;
    bool asks_policy;
} order_weights;

/* Large and tall boxes go early, since small, flat and frail ones make the better top. */
static const order_weights usual_weights = {.size = 3, .tallness = 1, .caution = 12};

static bool add(planner *p, pct_move move) {
    p->stock->at[move.item].left--;
    return PCT_PUSH(p->trial.moves, move) && pct_bin_add(&p->bin, &p->stock->at[move.item].item, move.place);
}

/* Starts a trial with the first moves of a plan, under a lid. */
static bool begin_trial(planner *p, const plan *from, int kept, int32_t lid) {
    pct_rules rules = p->start->rules;
    rules.bin.height = lid;
    p->trial.moves.count = 0;
    PCT_TRY(pct_bin_reset(&p->bin, &rules));
    for (const pct_packed_box *box = p->start->stack.boxes.at;
         box < p->start->stack.boxes.at + p->start->stack.boxes.count; box++)
        PCT_TRY(pct_bin_add(
            &p->bin,
            &(pct_item){.weight = box->weight, .max_load = box->max_load, .category = box->category, .stop = box->stop},
            box->place));
    PCT_TRY(pct_stack_copy(&p->bin.stack, &p->start->stack)); /* It may have contacts that our rules would not give. */
    for (int i = 0; i < kept && from->moves.at[i].place.top <= lid; i++)
        PCT_TRY(add(p, from->moves.at[i]));
    p->evaluations -= p->trial.moves.count / 4 + 1;
    return true;
}

static void end_trial(planner *p) {
    p->trial.volume = p->bin.volume;
    p->trial.height = p->bin.height;
    p->trial.complete = p->trial.moves.count == p->boxes;
    for (int i = 0; i < p->trial.moves.count; i++)
        p->stock->at[p->trial.moves.at[i].item].left++;
}

/* The share of a full column above the place that the box could not bear. A frail box low down wastes that column. */
static double frailty(const planner *p, const pct_item *item, pct_cuboid place) {
    const double column = p->weight / p->volume * pct_area(place.rect) * (p->bin.rules.bin.height - place.top);
    return column > item->max_load ? 1 - item->max_load / column : 0;
}

static bool choose_box(pct_move *move, planner *p, const order_weights *t) {
    pct_agent *agent = &p->search->agent;
    int kinds = 0, compared = 0;
    double best = -INFINITY;
    for (int i = 0; i < p->stock->count && kinds < 4 * p->window; i++)
        kinds += p->stock->at[i].left > 0;
    for (int pass = 0; pass < 2 && compared == 0; pass++) /* The second pass skips nothing. */
        for (int i = 0; i < p->stock->count && compared < p->window; i++) {
            const pct_item *item = &p->stock->at[i].item;
            if (p->stock->at[i].left == 0 ||
                (pass == 0 && compared >= p->window / 3 && pct_below(&p->rng, kinds) >= p->window))
                continue;
            p->evaluations--;
            PCT_TRY(pct_shortlist_fill(&agent->shortlist, &agent->policy->recipe, agent->policy->scheme, NULL,
                                       &(pct_query){&p->bin, item, &p->history, &p->rng, false, 1, .tying = 1}));
            if (agent->shortlist.leaves.count == 0)
                continue;
            compared++;
            const pct_candidate *c = &agent->shortlist.leaves.at[0].candidate;
            const double merit = c->score - t->caution * frailty(p, item, c->place) +
                                 t->size * cbrt(pct_volume(item->size)) / p->mean_side +
                                 t->tallness * (c->place.top - c->place.z) / p->mean_side +
                                 t->noise * pct_uniform(&p->rng);
            if (merit > best) {
                best = merit;
                *move = (pct_move){i, c->place};
            }
        }
    return true;
}

static bool fill(planner *p, const order_weights *t) {
    while (p->trial.moves.count < p->boxes) {
        pct_move move = {.item = -1};
        PCT_TRY(choose_box(&move, p, t));
        if (move.item < 0)
            break;
        if (t->asks_policy || p->search->agent.policy->baseline) {
            const pct_game game = {&p->bin, .count = 1, .sight = {p->stock->at[move.item].item}, .seen = p->history};
            pct_decision advised;
            PCT_TRY(pct_decide(&advised, p->search, &game, &pct_settings_to_benchmark, NULL));
            move.place = advised.move.item < 0 ? move.place : advised.move.place;
            p->evaluations -= 3;
        }
        PCT_TRY(add(p, move));
    }
    return true;
}

static bool is_better(const plan *a, const plan *b) {
    return a->volume != b->volume && !(a->complete && b->complete) ? a->volume > b->volume : a->height < b->height;
}

static bool keep(plan *kept, const plan *trial) {
    pct_moves moves = kept->moves;
    const bool ok = PCT_COPY(moves, trial->moves);
    *kept = *trial;
    kept->moves = moves;
    return ok;
}

static order_weights draw_weights(pct_rng *rng) {
    order_weights t = usual_weights;
    t.size *= pct_between(rng, 0.5, 1.5);
    t.tallness *= pct_between(rng, 0.5, 1.5);
    t.noise = 0.5 * pct_uniform(rng);
    t.asks_policy = pct_uniform(rng) < 0.25;
    return t;
}

/* A lid far above the stack would let it grow into towers, so start with one that a dense packing would just reach,
 * and raise it while boxes are left. */
static bool build(plan *built, planner *p, const order_weights *t) {
    const pct_size bin = p->start->rules.bin;
    double lid = fmax((p->start->volume + p->volume) / bin.length / bin.width / 0.78, p->start->height);
    built->moves.count = 0;
    for (bool last = false; !last; lid = lid * 1.04 + p->mean_side / 8) {
        last = lid * 1.1 >= bin.height;
        PCT_TRY(begin_trial(p, built, built->moves.count, last ? bin.height : (int32_t)fmax(lid, 1)) && fill(p, t));
        end_trial(p);
        PCT_TRY(keep(built, &p->trial));
        last |= built->complete;
    }
    return true;
}

static bool improve(plan *best, plan *current, planner *p) {
    int32_t lid = p->start->rules.bin.height;
    while (p->evaluations > 0) {
        if (best->complete && best->height <= lid) {
            lid = best->height - (int32_t)fmax(p->mean_side * 0.02, 1);
            current->volume = 0; /* It does not fit under the new lid, so any trial takes its place. */
        }
        if (lid < PCT_MAX(p->start->height, 1))
            break;
        const double share = pct_uniform(&p->rng);
        const int count = current->moves.count, removed = (int)(8 + share * share * 0.5 * count);
        const order_weights t = draw_weights(&p->rng);
        PCT_TRY(begin_trial(p, current, count > removed ? count - removed : pct_below(&p->rng, count), lid) &&
                fill(p, &t));
        end_trial(p);
        PCT_TRY(p->trial.volume < current->volume || keep(current, &p->trial));
        PCT_TRY(!is_better(&p->trial, best) || keep(best, &p->trial));
    }
    return true;
}

static void survey(planner *p) {
    for (const pct_stock_line *line = p->stock->at; line < p->stock->at + p->stock->count; line++) {
        p->boxes += line->left;
        p->weight += line->left * line->item.weight;
        p->volume += line->left * pct_volume(line->item.size);
        if (line->left > 0)
            pct_history_add(&p->history, &line->item);
    }
    /* The recent boxes should be a fair sample, not just the smallest. */
    for (int64_t seen = 0, next = 0, i = 0; i < p->stock->count; i++)
        for (seen += p->stock->at[i].left; next < PCT_RECENT && (2 * next + 1) * p->boxes < seen * 2 * PCT_RECENT;
             next++)
            pct_history_add(&p->history, &p->stock->at[i].item);
    p->mean_side = cbrt(p->volume / (double)p->boxes);
    const double expected = fmin((double)p->boxes, pct_volume(p->start->rules.bin) / pow(p->mean_side, 3));
    p->window = (int)fmin(fmax((double)p->evaluations / expected / 6, 4), 128);
}

bool pct_rebuild_bin(pct_moves *moves, pct_stock *stock, pct_search *search, const pct_bin *start,
                     int64_t evaluations) {
    planner p = {stock, search, start, .evaluations = evaluations, .rng = pct_rng_of(PCT_STREAM_SEARCH, 0, 0, 1)};
    plan best = {.moves = *moves, .height = INT32_MAX}, current = {0}, other = {0};
    best.moves.count = 0;
    survey(&p);
    bool ok = build(&current, &p, &usual_weights);
    while (ok &&
           p.evaluations > evaluations * 6 / 10) { /* Fresh starts first; the rest of the search improves the best. */
        const order_weights t = draw_weights(&p.rng);
        ok = build(&other, &p, &t) && (!is_better(&other, &current) || keep(&current, &other));
    }
    ok = ok && (!is_better(&current, &best) || keep(&best, &current)) && improve(&best, &current, &p);
    *moves = best.moves;
    PCT_FREE(current.moves);
    PCT_FREE(other.moves);
    PCT_FREE(p.trial.moves);
    pct_bin_free(&p.bin);
    return ok;
}
