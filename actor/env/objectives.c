#include "actor/env/objectives.h"

#include "common/base/random.h"

static double diagonal_of(pct_size size) {
    return hypot(hypot(size.length, size.width), size.height);
}

static double distance_between(pct_cuboid a, pct_cuboid b) {
    const double x = a.rect.x0 + a.rect.x1 - b.rect.x0 - b.rect.x1, y = a.rect.y0 + a.rect.y1 - b.rect.y0 - b.rect.y1;
    const double z = a.z + a.top - b.z - b.top;
    return sqrt(x * x + y * y + z * z) / 2;
}

static double distance_to_kin(const pct_bin *bin, const pct_item *item, pct_cuboid place) {
    double sum = 0;
    int kin = 0;
    for (int i = 0; item->category && i < bin->stack.boxes.count; i++)
        if (bin->stack.boxes.at[i].category == item->category) {
            sum += distance_between(bin->stack.boxes.at[i].place, place);
            kin++;
        }
    return kin ? sum / kin / diagonal_of(bin->rules.bin) : NAN;
}

double pct_mass_above(const pct_bin *bin, pct_rect rect) {
    double mass = 0;
    for (int i = 0; i < bin->stack.boxes.count; i++) {
        const pct_packed_box *box = &bin->stack.boxes.at[i];
        if (pct_overlap(box->place.rect, rect))
            mass += box->weight * pct_area(pct_intersection(box->place.rect, rect)) / pct_area(box->place.rect);
    }
    return mass;
}

/* The integral over the floor of the squared mass per area, once the box is in. */
static double squared_mass_with(const pct_bin *bin, const pct_item *item, pct_cuboid place) {
    return bin->tally.squared_mass +
           item->weight / pct_area(place.rect) * (item->weight + 2 * pct_mass_above(bin, place.rect));
}

/* The unit of mass per area is that of a column as high as the bin, at the mean density of its boxes. */
static double variance_of_mass(const pct_bin *bin, const pct_item *item, pct_cuboid place) {
    const double floor = pct_area(pct_floor_of(&bin->rules)), mass = bin->weight + item->weight;
    const double unit = mass / (bin->volume + pct_volume(pct_size_of(place))) * bin->rules.bin.height;
    return (squared_mass_with(bin, item, place) / floor - mass / floor * mass / floor) / (unit * unit);
}

static const struct {
    /* NaN where it is not defined. The bin does not hold the box yet. */
    double (*cost)(const pct_bin *bin, const pct_item *item, pct_cuboid place);
    bool is_length; /* Then the cost is in diagonals of the bin. */
    double price;   /* Of a cost of 1 at a weight of 1, in mean volumes of a box. */
    double lean;    /* What a mean volume of that takes off the shortlist score. */
} kinds[] = {
    [PCT_ISLE] = {distance_to_kin, .is_length = true, .price = 2, .lean = 12},
    [PCT_BALANCE] = {variance_of_mass, .price = 9, .lean = 10},
};

static double charge_for(const pct_rules *rules, double cost) {
    return isnan(cost) ? 0 : rules->objective_weight * kinds[rules->objective].price * cost;
}

double pct_objective_charge(const pct_bin *bin, const pct_item *item, pct_cuboid place) {
    return bin->rules.objective ? charge_for(&bin->rules, kinds[bin->rules.objective].cost(bin, item, place)) : 0;
}

double pct_objective_penalty(const pct_bin *bin, const pct_item *item, pct_cuboid place) {
    return kinds[bin->rules.objective].lean * pct_objective_charge(bin, item, place);
}

void pct_objective_record(pct_bin *bin, const pct_item *item, pct_cuboid place) {
    if (!bin->rules.objective)
        return;
    const double cost = kinds[bin->rules.objective].cost(bin, item, place), volume = pct_volume(pct_size_of(place));
    const double mean_volume = (bin->volume + volume) / (bin->stack.boxes.count + 1);
    bin->tally.charged += fmin(volume, charge_for(&bin->rules, cost) * mean_volume);
    bin->tally.cost += isnan(cost) ? 0 : cost;
    bin->tally.costed += !isnan(cost);
    bin->tally.squared_mass = squared_mass_with(bin, item, place);
}

double pct_objective_measure(const pct_bin *bin) {
    if (bin->tally.costed == 0)
        return NAN;
    const double unit =
        kinds[bin->rules.objective].is_length ? pct_length(&bin->rules, diagonal_of(bin->rules.bin)) : 1;
    return unit * bin->tally.cost / bin->tally.costed;
}

int32_t pct_category_named(const char *name) {
    return name && *name ? (int32_t)(pct_mix(pct_hash(name, strlen(name))) >> 34) + 1 : 0;
}

int32_t pct_category_drawn(uint64_t key) {
    return (int32_t)(pct_mix(~key) >> 62) + 1;
}
