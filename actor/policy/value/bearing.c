#include "actor/policy/value/bearing.h"

#include "actor/policy/lanes.h"

#include <math.h>

enum { MOST_CARRIERS = 12, MOST_BOXES = 400 };

/* A slack of this many mean weights times a mean side is not used up soon. */
static const float ample = 1.5F;

#define EACH_LIMIT(b) _Pragma("omp simd") for (int i = 0; i < (b)->limits; i++)

/* A carrier is the part of a box's top that carries, by its centre and half its sides. */
typedef struct {
    double x, y, half_length, half_width;
    int box;
} carrier;

static carrier carrier_of(const pct_bearing *b, pct_float_rect r, pct_point origin, int box) {
    const double per = b->per_tick / 2;
    return (carrier){.x = (r.x0 + r.x1 + 2.0 * origin.x) * per,
                     .y = (r.y0 + r.y1 + 2.0 * origin.y) * per,
                     .half_length = (r.x1 - r.x0) * per,
                     .half_width = (r.y1 - r.y0) * per,
                     .box = box};
}

/* The centre and the second moments of the carriers' corners, each weighted by its carrier's area. */
typedef struct {
    double area, x, y, xx, xy, yy;
} spread;

static spread spread_of(const carrier *carriers, int count) {
    spread s = {0};
    for (const carrier *c = carriers; c < carriers + count; c++) {
        const double area = c->half_length * c->half_width;
        s.area += area;
        s.x += area * c->x;
        s.y += area * c->y;
    }
    s.x /= s.area;
    s.y /= s.area;
    for (const carrier *c = carriers; c < carriers + count; c++) {
        const double share = c->half_length * c->half_width / s.area, dx = c->x - s.x, dy = c->y - s.y;
        s.xx += share * (dx * dx + c->half_length * c->half_length);
        s.xy += share * dx * dy;
        s.yy += share * (dy * dy + c->half_width * c->half_width);
    }
    return s;
}

/* A load splits as a plane of pressure over the carriers' corners. So the influence of what rests on them is the
 * least-squares plane through their own influences at those corners. */
KERNEL rest_on(pct_influence *restrict out, const pct_bearing *b, const carrier *carriers, int carrier_count) {
    EACH_LIMIT(b) {
        out->at_origin[i] = out->along_x[i] = out->along_y[i] = 0;
    }
    if (carrier_count == 0)
        return;
    const spread s = spread_of(carriers, carrier_count);
    const float centre_x = (float)s.x, centre_y = (float)s.y;
    for (const carrier *c = carriers; c < carriers + carrier_count; c++) {
        if (c->box < b->first_box)
            continue;
        const pct_influence *restrict in = &b->influences.at[c->box - b->first_box];
        const double share = c->half_length * c->half_width / s.area, per = share / (s.xx * s.yy - s.xy * s.xy);
        const double dx = c->x - s.x, dy = c->y - s.y;
        const double xx = c->half_length * c->half_length, yy = c->half_width * c->half_width;
        /* These turn the carrier's influence at its centre, and its two slopes, into slopes of the whole. */
        const float to_x[] = {(float)(per * (s.yy * dx - s.xy * dy)), (float)(per * s.yy * xx),
                              (float)(-per * s.xy * yy)};
        const float to_y[] = {(float)(per * (s.xx * dy - s.xy * dx)), (float)(-per * s.xy * xx),
                              (float)(per * s.xx * yy)};
        const float x = (float)c->x, y = (float)c->y, weight = (float)share;
        EACH_LIMIT(b) {
            const float at_centre = in->at_origin[i] + in->along_x[i] * x + in->along_y[i] * y;
            const float along_x = to_x[0] * at_centre + to_x[1] * in->along_x[i] + to_x[2] * in->along_y[i];
            const float along_y = to_y[0] * at_centre + to_y[1] * in->along_x[i] + to_y[2] * in->along_y[i];
            out->at_origin[i] += weight * at_centre - along_x * centre_x - along_y * centre_y;
            out->along_x[i] += along_x;
            out->along_y[i] += along_y;
        }
    }
}

static void rest_on_contacts(pct_influence *out, const pct_bearing *b, const pct_contact *contacts, int count) {
    carrier carriers[MOST_CARRIERS];
    count = PCT_MIN(count, MOST_CARRIERS);
    for (int i = 0; i < count; i++)
        carriers[i] = carrier_of(b, pct_float_rect_of(contacts[i].rect, 0), (pct_point){0}, contacts[i].below);
    rest_on(out, b, carriers, count);
}

const pct_influence *pct_influence_of(pct_influence *scratch, const pct_bearing *b, const pct_survey *survey,
                                      const pct_platform *platform) {
    const int *boxes = survey->carrier_boxes.at + platform->first_carrier;
    const int count = PCT_MIN(platform->carrier_count, MOST_CARRIERS);
    if (count == 1 && *boxes >= b->first_box)
        return &b->influences.at[*boxes - b->first_box];
    carrier carriers[MOST_CARRIERS];
    for (int i = 0; i < count; i++)
        carriers[i] = carrier_of(b, survey->carriers.at[platform->first_carrier + i], survey->origin, boxes[i]);
    rest_on(scratch, b, carriers, count);
    return scratch;
}

/* Moves an influence up. Under a lean, a force from there has moved sideways by the time that it is down. */
KERNEL lift(pct_influence *restrict influence, const pct_bearing *b, float ticks) {
    const float height = ticks * b->per_tick;
    EACH_LIMIT(b) {
        influence->at_origin[i] +=
            height * (b->pull_x[i] * influence->along_x[i] + b->pull_y[i] * influence->along_y[i]);
    }
}

/* Gives a limit its gravity, and returns which of the stack's leans that is. */
static int set_pull(pct_bearing *b, int limit, pct_edge edge) {
    const bool is_along_x = fabs(edge.normal_x) >= fabs(edge.normal_y);
    const bool is_backward = (is_along_x ? edge.normal_x : edge.normal_y) < 0;
    const float pull = (float)(is_backward ? -b->rules->lean : b->rules->lean);
    b->pull_x[limit] = is_along_x ? pull : 0;
    b->pull_y[limit] = is_along_x ? 0 : pull;
    return (is_along_x ? 0 : 2) + is_backward;
}

/* A lean takes more reserve than the margin does, and the floor needs no margin. */
static pct_edge within_margin(pct_edge edge, const pct_rules *rules, pct_cuboid place) {
    const pct_size size = pct_size_of(place);
    if (rules->lean == 0 && place.z > 0)
        edge.offset -= pct_margin_for(rules, PCT_MIN(size.length, size.width));
    return edge;
}

/* The load acts `height` ticks above the support. */
static float slack_of(const pct_bearing *b, int limit, pct_edge edge, pct_load load, double height) {
    const double x = load.x + b->pull_x[limit] * height * load.force,
                 y = load.y + b->pull_y[limit] * height * load.force;
    return (float)((load.force * edge.offset - edge.normal_x * x - edge.normal_y * y) * b->per_tick * b->per_weight);
}

static void set_own_influence(pct_influence *influence, const pct_bearing *b, int limit, pct_edge edge) {
    influence->at_origin[limit] = (float)-edge.offset * b->per_tick;
    influence->along_x[limit] = (float)edge.normal_x;
    influence->along_y[limit] = (float)edge.normal_y;
}

/* Only a lean or an overhang tips a box on the floor. */
static bool may_tip_on_floor(const pct_rules *rules) {
    return rules->lean > 0 || rules->overhang > 0;
}

typedef struct {
    int box;
    pct_edge edge;
} tight_edge;

/* Sets the slacks and the pulls, from the last box back, and returns how many limits there are. */
static int find_limits(tight_edge *found, pct_bearing *b, const pct_stack *stack, float most_slack) {
    int count = 0;
    for (int index = stack->boxes.count - 1; index >= b->first_box; index--) {
        const pct_packed_box *box = &stack->boxes.at[index];
        const int edges = box->place.z > 0 ? box->edge_count : PCT_SIDES * may_tip_on_floor(b->rules);
        for (int i = 0; i < edges && count < PCT_MOST_LIMITS - PCT_OWN_LIMITS; i++) {
            const pct_edge edge = within_margin(box->place.z > 0 ? stack->edges.at[box->first_edge + i]
                                                                 : pct_footprint_edge(box->base, i),
                                                b->rules, box->place);
            const int lean = set_pull(b, count, edge);
            /* The stack keeps a leaning load as it would meet the floor. */
            const pct_load load = b->rules->lean > 0 ? stack->leaning_boxes.at[index].under[lean] : box->load;
            b->slack_now[count] = slack_of(b, count, edge, load, -box->place.z);
            found[count] = (tight_edge){index, edge};
            count += b->slack_now[count] < most_slack;
        }
    }
    return count;
}

bool pct_bearing_set(pct_bearing *b, const pct_bin *bin, const pct_box_forecast *forecast) {
    const pct_stack *stack = &bin->stack;
    b->limits = 0;
    if (!bin->rules.stability || forecast->expected != PCT_ANY_BOXES)
        return true;
    b->rules = &bin->rules;
    b->per_tick = 1 / (float)bin->rules.bin.width;
    b->per_weight = 1 / forecast->mean_weight;
    b->first_box = PCT_MAX(stack->boxes.count - MOST_BOXES, 0);
    PCT_TRY(PCT_RESIZE(b->influences, stack->boxes.count - b->first_box + 1));
    tight_edge found[PCT_MOST_LIMITS];
    int count = find_limits(found, b, stack, ample * forecast->mean_side * b->per_tick);
    b->limits = (count + 2 * PCT_OWN_LIMITS - 1) / PCT_OWN_LIMITS * PCT_OWN_LIMITS;
    for (int i = count; i < b->limits; i++) {
        b->slack_now[i] = 1;
        b->pull_x[i] = b->pull_y[i] = 0;
    }
    for (int index = b->first_box; index < stack->boxes.count; index++) {
        const pct_packed_box *box = &stack->boxes.at[index];
        pct_influence *influence = &b->influences.at[index - b->first_box];
        rest_on_contacts(influence, b, stack->contacts.at + box->first_contact, box->contact_count);
        for (; count > 0 && found[count - 1].box == index; count--)
            set_own_influence(influence, b, count - 1, found[count - 1].edge);
        if (b->rules->lean > 0)
            lift(influence, b, (float)(box->place.top - box->place.z));
    }
    return true;
}

void pct_bearing_try_none(pct_bearing *b) {
    memcpy(b->slack, b->slack_now, b->limits * sizeof *b->slack);
}

/* Lists the contacts and the edges of the support that a box would have. */
static bool find_support(pct_bearing *b, const pct_survey *survey, pct_cuboid place) {
    const int32_t sliver = pct_sliver_of(&survey->forecast);
    b->contacts.count = b->edges.count = 0;
    for (const pct_top *top = survey->tops.at; top < survey->tops.at + survey->tops.count; top++) {
        if ((uint32_t)(place.z - top->height) > (uint32_t)b->rules->tolerance)
            continue;
        const pct_rect r = pct_intersection(top->rect, place.rect);
        if (PCT_MIN(r.x1 - r.x0, r.y1 - r.y0) > sliver)
            PCT_TRY(PCT_PUSH(b->contacts, (pct_contact){.rect = r, .below = top->box}));
    }
    for (int side = 0; place.z == 0 && may_tip_on_floor(b->rules) && side < PCT_SIDES; side++)
        PCT_TRY(PCT_PUSH(b->edges, pct_footprint_edge(pct_intersection(place.rect, pct_deck_of(b->rules)), side)));
    return b->contacts.count == 0 || pct_support_edges(&b->edges, &b->corners, b->contacts.at, b->contacts.count);
}

/* The box's centre is at (x, y), and `height` above its support. */
KERNEL use_slack(pct_bearing *restrict b, const pct_influence *restrict under, float weight, float x, float y,
                 float height) {
    EACH_LIMIT(b) {
        b->slack[i] =
            b->slack_now[i] - weight * (under->at_origin[i] + under->along_x[i] * (x + height * b->pull_x[i]) +
                                        under->along_y[i] * (y + height * b->pull_y[i]));
    }
}

bool pct_bearing_try(pct_bearing *b, const pct_survey *survey, pct_cuboid place, double weight) {
    if (b->limits == 0)
        return true;
    const double x = (place.rect.x0 + place.rect.x1) / 2.0, y = (place.rect.y0 + place.rect.y1) / 2.0;
    const float height = (float)(place.top - place.z);
    pct_influence *influence = &PCT_LAST(b->influences);
    PCT_TRY(find_support(b, survey, place));
    rest_on_contacts(influence, b, b->contacts.at, b->contacts.count);
    use_slack(b, influence, (float)weight * b->per_weight, (float)x * b->per_tick, (float)y * b->per_tick,
              height / 2 * b->per_tick);
    for (int i = 0; i < PCT_MIN(b->edges.count, PCT_OWN_LIMITS); i++) {
        const pct_edge edge = within_margin(b->edges.at[i], b->rules, place);
        const int limit = b->limits - 1 - i;
        set_pull(b, limit, edge);
        set_own_influence(influence, b, limit, edge);
        b->slack[limit] = slack_of(b, limit, edge, (pct_load){weight, weight * x, weight * y}, height / 2);
    }
    if (b->rules->lean > 0)
        lift(influence, b, height);
    return true;
}

void pct_bearing_free(pct_bearing *b) {
    PCT_FREE(b->influences);
    PCT_FREE(b->contacts);
    PCT_FREE(b->edges);
    PCT_FREE(b->corners);
}
