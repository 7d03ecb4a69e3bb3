#include "common/orders/named_bins.h"

#include <math.h>

/* Pallets have EPAL's safe loads, and the higher of the usual decks. Containers have the usual inner sizes, payloads
 * and doors of ISO containers. */
static const pct_named_bin bins[] = {
    {"euro-pallet", "1200x800x1800mm", 1500, .tare = 25, 144},
    {"us-pallet", "1219.2x1016x1524mm", 1500, .deck = 150}, /* 48 x 40 x 60 in */
    {"roll-container", "800x700x1800mm", 500},
    {"trolley", "1100x900x800mm", 500}, /* This is the paper's. */
    {"industrial-pallet", "1200x1000x1800mm", 1500, .deck = 162},
    {"half-pallet", "800x600x1500mm", 500, .deck = 163},
    {"asia-pallet", "1100x1100x1800mm", 1500, .deck = 150},
    {"australia-pallet", "1165x1165x1800mm", 1500, .deck = 150},
    {"20ft", "5898x2352x2393mm", 28200, {2340, 2280}, 2230},
    {"40ft", "12032x2352x2393mm", 26700, {2340, 2280}, 3750},
    {"40ft-high-cube", "12032x2352x2698mm", 26500, {2340, 2585}, 3900},
};

pct_names pct_bin_names(void) {
    return PCT_NAMES(bins);
}

const pct_named_bin *pct_bin_named(const char *name, pct_error *error) {
    return pct_find_name(pct_bin_names(), name, "bin", error);
}

static double from_millimetres(double length, const pct_unit *unit) {
    return pct_convert(length, pct_unit_called("mm"), unit);
}

void pct_give_named_rules(pct_problem *problem, const pct_named_bin *named, const pct_unit *unit) {
    for (int id = 0; id < PCT_RULE_COUNT; id++) {
        const pct_rule *rule = &pct_rule_list[id];
        if (rule->named > 0)
            pct_rule_give(problem, id, pct_is_length(rule) ? from_millimetres(rule->named, unit) : rule->named,
                          &(pct_error){0});
    }
    problem->payload = named->payload;
    problem->door_width = from_millimetres(named->door[0], unit);
    problem->door_height = from_millimetres(named->door[1], unit);
}

void pct_give_reserves(pct_problem *problem, const pct_unit *unit) {
    const double margin = 25, contact = 30, margin_share = 0.1, contact_share = 0.125;
    /* Both are capped by the sides of the boxes, so in a tiny bin any length of this much acts alike. */
    const double most = fmax(problem->bin[0], problem->bin[1]) / 2;
    if (!problem->stability || problem->lever) /* A published rule is taken as it was published. */
        return;
    if (!(problem->given & pct_rule_bit(PCT_RULE_MARGIN))) {
        problem->margin = unit ? fmin(from_millimetres(margin, unit), most) : 0;
        problem->margin_share = unit ? 0 : margin_share;
    }
    if (!(problem->given & pct_rule_bit(PCT_RULE_MIN_CONTACT))) {
        problem->min_contact = unit ? fmin(from_millimetres(contact, unit), most) : 0;
        problem->contact_share = unit ? 0 : contact_share;
    }
}

const pct_unit *pct_likely_weight_unit(const pct_unit *length, double density) {
    const double steel = 7850; /* This is in kilograms for each cubic metre. */
    const bool is_imperial = length == pct_unit_called("in") || length == pct_unit_called("ft");
    const pct_unit *usual = pct_unit_called(is_imperial ? "lb" : "kg");
    const double metres = pct_convert(1, length, pct_unit_called("m"));
    return pct_convert(density, usual, pct_unit_called("kg")) / pow(metres, 3) > steel ? pct_unit_called("g") : usual;
}
