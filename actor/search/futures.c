#include "actor/search/futures.h"

#include "actor/value/places.h"
#include "common/base/machine.h"
#include "common/base/parallel.h"

enum { MOST_RIVALS = 8, MOST_DEPTH = 4 };

/* In bins. A move so far behind the best does not catch up. */
static const float hopeless = 0.02F;

typedef struct {
    pct_search *search; /* Its next nodes are the bins after the rivals' moves. */
    const pct_game *game;
    int depth, threads;
    int by_footprint[PCT_RECENT]; /* Slots of the history. */
    double novelty;               /* The chance that a box is like none so far. */

    pct_appraisal rivals[MOST_RIVALS];
    int ranking[MOST_RIVALS], live;
    int first, end;  /* The futures of this round... */
    double deadline; /* ...unless the clock gets here first. */
    double sums[PCT_MOST_WORKERS][MOST_RIVALS];
    int played[PCT_MOST_WORKERS];
} contest;

static void study_history(contest *c) {
    const pct_history *h = &c->game->seen;
    const int count = pct_recent_count(h);
    int singles = 0;
    for (int i = 0; i < count; i++) {
        int at = i, twins = 0;
        for (; at > 0 &&
               h->longer[c->by_footprint[at - 1]] * h->shorter[c->by_footprint[at - 1]] > h->longer[i] * h->shorter[i];
             at--)
            c->by_footprint[at] = c->by_footprint[at - 1];
        c->by_footprint[at] = i;
        for (int j = 0; j < count; j++)
            twins += h->longer[j] == h->longer[i] && h->shorter[j] == h->shorter[i] && h->height[j] == h->height[i];
        singles += twins == 1;
    }
    c->novelty = (singles + 1.0) / (count + 1);
}

/* A box like one of the recent ones. Steps of irrational length spread any run of futures evenly over their footprints.
 */
static pct_item imagine(const contest *c, int future, int depth) {
    static const double steps[MOST_DEPTH] = {0.618034, 0.414214, 0.732051, 0.236068};
    const pct_history *h = &c->game->seen;
    const pct_rules *rules = &c->game->bin->rules;
    const int count = pct_recent_count(h), boxes = c->game->bin->stack.boxes.count;
    pct_rng shift = pct_rng_of(PCT_STREAM_SEARCH, boxes, depth, 0),
            rng = pct_rng_of(PCT_STREAM_SEARCH, boxes, depth, 1 + future);
    const int slot = c->by_footprint[(int)(count * fmod(pct_uniform(&shift) + future * steps[depth], 1))];
    const double spread = pct_uniform(&rng) < c->novelty ? 0.15 * (1 + 3.0 / count) : 0;
    const double grain = pct_grain_of(rules, c->game->sight->size),
                 sides[] = {h->longer[slot], h->shorter[slot], h->height[slot]};
    int32_t drawn[3];
    for (int i = 0; i < 3; i++) {
        const double side = sides[i] * exp((i < 2 ? 0.6 : 1) * spread * pct_normal(&rng));
        drawn[i] =
            (int32_t)(spread > 0 ? fmin(grain * fmax(round(side / grain), 1), fmax(h->largest_side, sides[i])) : side);
    }
    const pct_size size = {drawn[0], drawn[1], drawn[2]};
    return (pct_item){size, c->game->sight->orientations, pct_volume(size) * h->density_sum / (double)h->seen,
                      INFINITY};
}

/* Adds the volume that a future packs after a move, and the value of where it ends. */
static bool play_out(double *sum, const contest *c, pct_search_worker *w, int rival, const pct_item *future) {
    const int count = c->game->count;
    pct_item sight[PCT_MOST_VISIBLE];
    memcpy(sight, c->game->sight, count * sizeof *sight);
    PCT_TRY(pct_bin_copy(&w->bin, &c->search->next_nodes.at[rival].bin));
    for (int depth = 0, gone = c->rivals[rival].move.item; depth < c->depth; depth++) {
        const bool is_last = depth == c->depth - 1;
        const int places = count == 1 && is_last ? 2 : 1;
        sight[gone] = future[depth];
        PCT_TRY(pct_appraiser_enter(&w->appraiser, c->search->agent.policy, &w->bin, &c->game->seen) &&
                pct_appraise(&w->appraiser, sight, count,
                             (pct_appraisal_settings){places, .scout_alone = !is_last && count * places == 1}));
        const pct_appraisal *best = pct_best_appraisal(&w->appraiser);
        if (!best)
            break;
        *sum += best->volume + (is_last ? pct_most(best->value, 0) : 0);
        gone = best->move.item;
        PCT_TRY(is_last || pct_bin_add(&w->bin, &sight[gone], best->move.place));
    }
    return true;
}

static bool play_futures(void *context, int worker) {
    contest *c = context;
    for (int number = c->first + worker; number < c->end && pct_clock() < c->deadline; number += c->threads) {
        pct_item future[MOST_DEPTH];
        for (int depth = 0; depth < c->depth; depth++)
            future[depth] = imagine(c, number, depth);
        for (const int *rival = c->ranking; rival < c->ranking + c->live; rival++) {
            c->sums[worker][*rival] += c->rivals[*rival].volume;
            PCT_TRY(play_out(&c->sums[worker][*rival], c, &c->search->workers.at[worker], *rival, future));
        }
        c->played[worker]++;
    }
    return true;
}

/* A move's own worth counts as `trust` futures. */
static void drop_worse_half(contest *c, double trust) {
    double means[MOST_RIVALS];
    for (int i = 0; i < c->live; i++) {
        const int rival = c->ranking[i];
        double sum = trust * c->rivals[rival].worth, count = trust;
        for (int worker = 0; worker < c->threads; worker++) {
            sum += c->sums[worker][rival];
            count += c->played[worker];
        }
        means[rival] = sum / count;
        int at = i;
        for (; at > 0 && means[c->ranking[at - 1]] < means[rival]; at--)
            c->ranking[at] = c->ranking[at - 1];
        c->ranking[at] = rival;
    }
    int kept = 1;
    while (2 * kept < c->live && means[c->ranking[kept]] > means[c->ranking[0]] - hopeless / 2)
        kept++;
    c->live = kept;
}

static bool choose_rivals(contest *c, int most) {
    pct_search *search = c->search;
    pct_appraiser *a = &search->appraiser;
    const float least = pct_best_appraisal(a)->worth - hopeless;
    PCT_TRY(pct_search_start(search, c->game->bin));
    search->next_nodes.count = 0;
    for (pct_appraisal *best; c->live < most && (best = pct_best_appraisal(a))->worth >= least;
         best->worth = -INFINITY) {
        bool is_new = true;
        for (int i = 0; i < c->live; i++)
            is_new &= c->rivals[i].move.item != best->move.item ||
                      !pct_are_near(a, c->rivals[i].move.place.rect, best->move.place.rect);
        if (!is_new)
            continue;
        pct_search_node *after =
            pct_search_descend(search, search->nodes.at, &c->game->sight[best->move.item], best->move);
        PCT_TRY(after && pct_appraiser_trace(a, &after->bin));
        c->ranking[c->live] = c->live;
        c->rivals[c->live++] = *best;
    }
    return true;
}

bool pct_look_ahead(pct_move *move, pct_search *search, const pct_game *game, const pct_search_settings *settings) {
    const bool by_clock = settings->think > 0;
    const double start = pct_clock(), effort_in_a_second = 200;
    contest c = {search, game, .threads = by_clock ? PCT_MIN(PCT_MAX(settings->threads, 1), PCT_MOST_WORKERS) : 1,
                 .deadline = INFINITY};
    const int effort =
        by_clock ? (int)fmin(1 + effort_in_a_second * settings->think * c.threads / game->count, PCT_MOST_EFFORT)
                 : settings->effort;
    c.depth = 1 + (effort >= 3) + (effort >= 12) + (effort >= 200);
    study_history(&c);
    PCT_TRY(PCT_RESIZE(search->workers, c.threads) && choose_rivals(&c, PCT_MIN(2 + effort, MOST_RIVALS)));
    while (c.live > 1) {
        const int rounds_left = 1 + (c.live > 2) + (c.live > 4);
        c.first = c.end;
        c.end = by_clock ? c.first + (1 << 24) : c.first ? 2 * c.first : 4 * effort;
        if (by_clock)
            c.deadline = pct_clock() + (start + settings->think - pct_clock()) / rounds_left;
        PCT_TRY(pct_in_parallel(play_futures, &c, c.threads));
        drop_worse_half(&c, 4 * sqrt(effort));
    }
    *move = c.rivals[c.ranking[0]].move;
    return true;
}
