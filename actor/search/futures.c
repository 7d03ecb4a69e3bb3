#include "actor/search/futures.h"

#include "common/base/machine.h"
#include "common/base/parallel.h"
#include "common/base/random.h"

enum { MOST_OPTIONS = 8, MOST_DEPTH = 4 };

/* This is in bins. A move so far behind the best does not catch up. */
static const float hopeless = 0.02F;

typedef struct {
    pct_search *search; /* Its next nodes are the bins after the options' moves. */
    const pct_game *game;
    int depth, threads;
    int by_footprint[PCT_RECENT]; /* These are slots of the history. */
    double novelty;               /* This is the chance that a box is like none so far. */

    pct_ranked_move options[MOST_OPTIONS];
    int ranking[MOST_OPTIONS], live;
    int first, end;  /* These are the futures of this round. */
    double deadline; /* The round ends early if the clock gets here. */
    double sums[PCT_MOST_WORKERS][MOST_OPTIONS];
    int played[PCT_MOST_WORKERS];
} look_ahead;

static void study_history(look_ahead *c) {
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

/* This gives a box like one of the recent ones. Steps of irrational length spread any run of futures evenly over their
 * footprints. */
static pct_item imagine(const look_ahead *c, int future, int depth) {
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
static bool play_out(double *sum, const look_ahead *c, pct_search_worker *w, int option, const pct_item *future) {
    const int count = c->game->count;
    pct_item sight[PCT_MOST_VISIBLE];
    memcpy(sight, c->game->sight, count * sizeof *sight);
    PCT_TRY(pct_bin_copy(&w->bin, &c->search->next_nodes.at[option].bin));
    for (int depth = 0, gone = c->options[option].move.item; depth < c->depth; depth++) {
        const bool is_last = depth == c->depth - 1;
        const int places = count == 1 && is_last ? 2 : 1;
        sight[gone] = future[depth];
        PCT_TRY(pct_rank_moves(&w->moves, &w->player, &w->bin, &c->game->seen, sight, count, places));
        if (w->moves.count == 0)
            break;
        const pct_ranked_move *best = w->moves.at;
        *sum += best->gain + (is_last ? fmaxf(best->value, 0) : 0);
        gone = best->move.item;
        PCT_TRY(is_last || pct_bin_add(&w->bin, &sight[gone], best->move.place));
    }
    return true;
}

static bool play_futures(void *context, int worker) {
    look_ahead *c = context;
    for (int number = c->first + worker; number < c->end && pct_clock() < c->deadline; number += c->threads) {
        pct_item future[MOST_DEPTH];
        for (int depth = 0; depth < c->depth; depth++)
            future[depth] = imagine(c, number, depth);
        for (const int *option = c->ranking; option < c->ranking + c->live; option++) {
            c->sums[worker][*option] += c->options[*option].gain;
            PCT_TRY(play_out(&c->sums[worker][*option], c, &c->search->workers.at[worker], *option, future));
        }
        c->played[worker]++;
    }
    return true;
}

/* A move's own worth counts as `trust` futures. */
static void drop_worse_half(look_ahead *c, double trust) {
    double means[MOST_OPTIONS];
    for (int i = 0; i < c->live; i++) {
        const int option = c->ranking[i];
        double sum = trust * c->options[option].worth, count = trust;
        for (int worker = 0; worker < c->threads; worker++) {
            sum += c->sums[worker][option];
            count += c->played[worker];
        }
        means[option] = sum / count;
        int at = i;
        for (; at > 0 && means[c->ranking[at - 1]] < means[option]; at--)
            c->ranking[at] = c->ranking[at - 1];
        c->ranking[at] = option;
    }
    int kept = 1;
    while (2 * kept < c->live && means[c->ranking[kept]] > means[c->ranking[0]] - hopeless / 2)
        kept++;
    c->live = kept;
}

static bool choose_options(look_ahead *c, int most) {
    pct_search *search = c->search;
    const pct_ranked_moves *moves = &search->moves;
    const float least = moves->at->worth - hopeless;
    PCT_TRY(pct_search_start(search, c->game->bin));
    search->next_nodes.count = 0;
    for (const pct_ranked_move *m = moves->at; c->live < most && m < moves->at + moves->count && m->worth >= least;
         m++) {
        bool is_new = true;
        for (int i = 0; i < c->live; i++)
            is_new &= c->options[i].move.item != m->move.item ||
                      !pct_are_near(moves->scale, c->options[i].move.place.rect, m->move.place.rect);
        if (!is_new)
            continue;
        pct_search_node *after = pct_search_descend(search, search->nodes.at, &c->game->sight[m->move.item], m);
        PCT_TRY(after &&
                pct_rank_moves(&(pct_ranked_moves){0}, &search->player, &after->bin, &c->game->seen, NULL, 0, 0));
        c->ranking[c->live] = c->live;
        c->options[c->live++] = *m;
    }
    return true;
}

bool pct_look_ahead(pct_move *move, pct_search *search, const pct_game *game, const pct_search_settings *settings) {
    const bool by_clock = settings->think > 0;
    const double start = pct_clock(), effort_in_a_second = 200;
    look_ahead c = {search, game, .threads = by_clock ? PCT_MIN(PCT_MAX(settings->threads, 1), PCT_MOST_WORKERS) : 1,
                    .deadline = INFINITY};
    const int effort =
        by_clock ? (int)fmin(1 + effort_in_a_second * settings->think * c.threads / game->count, PCT_MOST_EFFORT)
                 : settings->effort;
    c.depth = 1 + (effort >= 3) + (effort >= 12) + (effort >= 200);
    study_history(&c);
    PCT_TRY(PCT_RESIZE(search->workers, c.threads) && choose_options(&c, PCT_MIN(2 + effort, MOST_OPTIONS)));
    for (pct_search_worker *w = search->workers.at; w < search->workers.at + c.threads; w++) {
        w->player.policy = search->player.policy;
        w->player.seed = search->player.seed;
    }
    while (c.live > 1) {
        const int rounds_left = 1 + (c.live > 2) + (c.live > 4);
        c.first = c.end;
        c.end = by_clock ? c.first + (1 << 24) : c.first ? 2 * c.first : 4 * effort;
        if (by_clock)
            c.deadline = pct_clock() + (start + settings->think - pct_clock()) / rounds_left;
        PCT_TRY(pct_in_parallel(play_futures, &c, c.threads));
        drop_worse_half(&c, 4 * sqrt(effort));
    }
    *move = c.options[c.ranking[0]].move;
    return true;
}
