#include "actor/env/synthetic.h"

/* Only proportions matter to a policy, so every made-up bin is about a metre long, measured in millimetres. */
enum { MILLIMETRE = 100 };

static bool happens(pct_rng *rng, double chance) {
    return pct_uniform(rng) < chance;
}

static double log_uniform(pct_rng *rng, double low, double high) {
    return exp(pct_between(rng, log(low), log(high)));
}

static double log_normal(pct_rng *rng, double spread) {
    return exp(spread * pct_normal(rng));
}

static int32_t snapped(double ticks, int32_t grain, int32_t most) {
    return (int32_t)fmin(fmax(round(ticks / grain), 1) * grain, most);
}

static pct_rules draw_rules(pct_rng *rng, bool stability) {
    pct_rules rules = {.ticks_per_unit = MILLIMETRE, .stability = stability, .max_weight = INFINITY};
    const double tipping = stability ? 0.1 : 0.6;
    rules.orientations = happens(rng, tipping) ? 6 : happens(rng, 0.04) ? 1 : 2;
    if (happens(rng, stability ? 0.55 : 0.1))
        rules.min_support = happens(rng, 0.45) ? 0.5 : pct_between(rng, 0.55, 0.8);
    return rules;
}

static pct_size draw_bin(pct_rng *rng) {
    const double kind = pct_uniform(rng);
    const bool pallet = kind<0.6, container = kind> 0.93;
    const double length = container ? pct_between(rng, 2, 5) : pct_between(rng, 1, 1.7);
    const double height = pallet ? pct_between(rng, 1, 2.6) : pct_between(rng, 0.5, 1.3);
    const double width = 800 * MILLIMETRE;
    const pct_size bin = {snapped(length * width, MILLIMETRE, PCT_MOST_TICKS), (int32_t)width,
                          snapped(height * width, MILLIMETRE, PCT_MOST_TICKS)};
    return happens(rng, 0.15) ? pct_turned(bin, 1) : bin;
}

static bool add_type(pct_box_stream *stream, pct_size size, double density, double frequency) {
    const pct_rules *rules = &stream->rules;
    /* Under a weight limit, a bin filled at the mean density would just reach it. */
    const double unit = isfinite(rules->max_weight) ? rules->max_weight : 1;
    const double weight = unit * fmin(density * pct_volume(size) / pct_volume(rules->bin), 1);
    return pct_box_stream_add_type(stream, (pct_item){size, rules->orientations, weight, INFINITY}, frequency);
}

/* Sides are whole numbers on a small grid, as in the benchmarks of the literature. */
static bool start_grid(pct_box_stream *stream) {
    enum { CELL = 100 * MILLIMETRE };
    pct_rng *rng = &stream->rng;
    const bool cube = happens(rng, 0.6);
    int cells[3], most[3];
    for (int axis = 0; axis < 3; axis++) {
        cells[axis] = cube && axis ? cells[0] : 8 + pct_below(rng, 5);
        most[axis] = cube && axis ? most[0] : (int)round(cells[axis] * pct_between(rng, 0.4, 0.55));
    }
    stream->rules.bin = (pct_size){cells[0] * CELL, cells[1] * CELL, cells[2] * CELL};
    stream->rules.min_support *= happens(rng, 0.4);
    const int types = happens(rng, 0.75) ? 200 : (int)log_uniform(rng, 2, 60);
    const double density_spread = happens(rng, 0.6) ? 0 : pct_between(rng, 0, 0.7);
    for (int i = 0; i < types; i++) {
        int32_t sides[3];
        for (int axis = 0; axis < 3; axis++)
            sides[axis] = (1 + pct_below(rng, most[axis])) * CELL;
        PCT_TRY(add_type(stream, (pct_size){sides[0], sides[1], sides[2]}, log_normal(rng, density_spread), 1));
    }
    return true;
}

/* This holds what the cartons of one episode have in common. */
typedef struct {
    double side;     /* This is the cube root of a typical volume, in ticks. */
    double flatness; /* A typical height is this many sides. */
    double size_spread, shape_spread, density_spread;
    double modular; /* This is the share whose footprints divide the floor, as standard cartons do on a pallet. */
    int32_t grain, height_grain;
    double slenderness; /* A box is up to e to twice this power more oblong than a carton. */
} family;

static family draw_family(pct_rng *rng, pct_size bin) {
    family f = {0};
    f.side = cbrt(pct_volume(bin) / (happens(rng, 0.7) ? log_uniform(rng, 50, 220) : log_uniform(rng, 10, 80)));
    f.flatness = pct_between(rng, 0.65, 1.05);
    f.size_spread = pct_between(rng, 0.05, 0.3);
    f.shape_spread = pct_between(rng, 0.1, 0.35);
    f.density_spread = pct_between(rng, 0, 0.8);
    f.modular = happens(rng, 0.15) ? pct_between(rng, 0.4, 1) : 0;
    f.grain = (int32_t)fmax(1, fmin(happens(rng, 0.8) ? MILLIMETRE : 10 * MILLIMETRE, f.side / 20));
    f.height_grain = happens(rng, 0.08) ? (int32_t)fmax(1, f.side / 3) : f.grain;
    return f;
}

static pct_size draw_carton(pct_rng *rng, const family *f, pct_size bin) {
    const double side = f->side * log_normal(rng, f->size_spread);
    const double tallness = f->flatness * log_normal(rng, f->shape_spread);
    double oblong = sqrt(1 + fabs(0.5 + 0.3 * pct_normal(rng)));
    if (f->slenderness > 0)
        oblong *= exp(f->slenderness * pct_uniform(rng));
    double length = side / sqrt(tallness) * oblong, width = side / sqrt(tallness) / oblong;
    if (happens(rng, f->modular)) {
        const double slack = happens(rng, 0.5) ? 1 : pct_between(rng, 0.94, 1);
        length = floor(slack * bin.length / fmax(1, round(bin.length / length)) / f->grain) * f->grain;
        width = floor(slack * bin.width / fmax(1, round(bin.width / width)) / f->grain) * f->grain;
    }
    return (pct_size){snapped(length, f->grain, bin.length), snapped(width, f->grain, bin.width),
                      snapped(side * tallness, f->height_grain, bin.height)};
}

static bool add_cartons(pct_box_stream *stream, const family *f) {
    pct_rng *rng = &stream->rng;
    const int types = (int)(happens(rng, 0.85) ? log_uniform(rng, 5, 200) : log_uniform(rng, 1, 6));
    const double frequency_spread = pct_between(rng, 0, 1.2);
    for (int i = 0; i < types; i++) {
        const pct_size size = draw_carton(rng, f, stream->rules.bin);
        const double density = log_normal(rng, f->density_spread);
        PCT_TRY(add_type(stream, size, density, log_normal(rng, frequency_spread)));
    }
    stream->repeat = happens(rng, 0.25) ? pct_between(rng, 0.3, 0.9) : 0; /* Order files list like boxes together. */
    return true;
}

bool pct_start_synthetic(pct_box_stream *stream) {
    pct_rng *rng = &stream->rng;
    pct_rules *rules = &stream->rules;
    const bool general = pct_problem_is_general(&stream->source->problem);
    if (general) {
        *rules = draw_rules(rng, stream->source->problem.stability);
        if (happens(rng, 0.35)) /* These episodes are short, so they make up about a fifth of the steps. */
            return start_grid(stream);
        rules->bin = draw_bin(rng);
    }
    const family f = draw_family(rng, rules->bin);
    if (general && happens(rng, rules->stability ? 0.8 : 0.2))
        rules->tolerance = (int32_t)(f.side * pct_between(rng, 0.015, 0.06));
    if (general && happens(rng, 0.06))
        rules->gap = (int32_t)(f.side * pct_between(rng, 0.01, 0.08));
    return add_cartons(stream, &f);
}

static pct_size draw_usual_bin(pct_rng *rng) {
    static const pct_size others[] = {{1219, 1016, 1524}, {800, 700, 1800}, {1100, 900, 800}, {1200, 1000, 1800}};
    const pct_size mm = happens(rng, 0.8) ? (pct_size){1200, 800, 1800} : others[pct_below(rng, PCT_COUNT(others))];
    return (pct_size){mm.length * MILLIMETRE, mm.width * MILLIMETRE, mm.height * MILLIMETRE};
}

/* Most users take a named bin, and change little but the minimum support. */
static void draw_usual_rules(pct_rules *rules, pct_rng *rng) {
    const double kind = pct_uniform(rng);
    rules->bin = draw_usual_bin(rng);
    rules->orientations = happens(rng, 0.06) ? 6 : 2;
    rules->tolerance = happens(rng, 0.95) ? 10 * MILLIMETRE : 0;
    rules->min_support = kind < 0.52 ? 0.5 : kind < 0.78 ? 0 : 0.7;
    if (happens(rng, kind < 0.52 ? 0.9 : 0.1)) {
        rules->min_contact = 30 * MILLIMETRE;
        rules->margin = 25 * MILLIMETRE;
    }
}

static void draw_unusual_rules(pct_rules *rules, pct_rng *rng, double side) {
    if (happens(rng, rules->stability ? 0.7 : 0.2))
        rules->tolerance = (int32_t)(side * pct_between(rng, 0.015, 0.06));
    if (happens(rng, 0.1))
        rules->gap = (int32_t)(side * pct_between(rng, 0.01, 0.08));
    if (rules->stability && happens(rng, 0.4)) {
        rules->min_contact = (int32_t)(side * pct_between(rng, 0, 0.2));
        rules->margin = (int32_t)(side * pct_between(rng, 0, 0.2));
    }
}

/* Each type bears a few to many times what an average one weighs. */
static void limit_loads(pct_box_stream *stream) {
    double mean = 0;
    for (int i = 0; i < stream->types.count; i++)
        mean += stream->types.at[i].item.weight / stream->types.count;
    const double usual = mean * log_uniform(&stream->rng, 4, 25), limited = pct_between(&stream->rng, 0.1, 1.5);
    for (int i = 0; i < stream->types.count; i++)
        if (happens(&stream->rng, limited))
            stream->types.at[i].item.max_load = usual * log_normal(&stream->rng, 0.7);
}

/* This share of the usual bins takes an order of the catalogue. */
static bool start_cartons(pct_box_stream *stream, bool stability, double catalog_share) {
    pct_rng *rng = &stream->rng;
    pct_rules *rules = &stream->rules;
    const pct_catalog *catalog = stream->source->catalog;
    *rules = draw_rules(rng, stability);
    if (happens(rng, rules->stability ? 0.1 : 0.3))
        return start_grid(stream);
    const bool is_usual = rules->stability && happens(rng, 0.75);
    if (is_usual)
        draw_usual_rules(rules, rng);
    else
        rules->bin = draw_bin(rng);
    family f = draw_family(rng, rules->bin);
    if (is_usual) /* Cartons do not shrink with the bin. */
        f.side = happens(rng, 0.9) ? MILLIMETRE * log_uniform(rng, 195, 310) : f.side;
    else
        draw_unusual_rules(rules, rng, f.side);
    if (rules->margin > 0 && happens(rng, 0.25))
        rules->lean = pct_between(rng, 0.08, 0.24);
    if (catalog && catalog->count > 0 && happens(rng, is_usual ? catalog_share : 0.2))
        PCT_TRY(pct_add_catalog_order(stream, true));
    while (stream->types.count == 0)
        PCT_TRY(add_cartons(stream, &f));
    if (rules->stability && happens(rng, 0.06))
        limit_loads(stream);
    return true;
}

bool pct_start_varied(pct_box_stream *stream) {
    return start_cartons(stream, stream->source->problem.stability, 0.5);
}

/* Flat, long packs, such as those of furniture, go in a low bin. */
static bool start_boards(pct_box_stream *stream, bool stability) {
    pct_rng *rng = &stream->rng;
    pct_rules *rules = &stream->rules;
    const double width = 800 * MILLIMETRE;
    *rules = draw_rules(rng, stability);
    rules->bin.length = snapped(pct_between(rng, 1, 2.6) * width, MILLIMETRE, PCT_MOST_TICKS);
    rules->bin.width = (int32_t)width;
    rules->bin.height = snapped(pct_between(rng, 0.5, 1.5) * width, MILLIMETRE, PCT_MOST_TICKS);
    rules->orientations = 2;
    rules->min_support *= happens(rng, 0.5);
    family f = draw_family(rng, rules->bin);
    f.side = cbrt(pct_volume(rules->bin) / log_uniform(rng, 25, 150));
    f.flatness = log_uniform(rng, 0.15, 0.55);
    f.size_spread = pct_between(rng, 0.1, 0.4);
    f.shape_spread = pct_between(rng, 0.2, 0.5);
    f.slenderness = pct_between(rng, 0.1, 0.9);
    f.modular = 0;
    if (happens(rng, 0.5))
        f.height_grain = (int32_t)(f.side * pct_between(rng, 0.005, 0.04));
    if (happens(rng, 0.5))
        rules->tolerance = (int32_t)(f.side * pct_between(rng, 0.01, 0.05));
    if (stability && happens(rng, 0.6)) {
        rules->min_contact = (int32_t)(f.side * pct_between(rng, 0.04, 0.2));
        rules->margin = rules->min_contact * 5 / 6;
    }
    while (stream->types.count == 0)
        PCT_TRY(add_cartons(stream, &f));
    return true;
}

bool pct_start_boards(pct_box_stream *stream) {
    return start_boards(stream, stream->source->problem.stability);
}

bool pct_start_wide(pct_box_stream *stream) {
    const bool stability = stream->source->problem.stability;
    const double boards = 0.52, boards_without_statics = 0.22, cartons_without_statics = 0.08, catalog_share = 0.85;
    if (happens(&stream->rng, boards)) /* These episodes are short, so they make up about a quarter of the steps. */
        return start_boards(stream, stability && !happens(&stream->rng, boards_without_statics));
    return start_cartons(stream, stability && !happens(&stream->rng, cartons_without_statics), catalog_share);
}
