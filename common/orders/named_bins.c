#include "common/orders/named_bins.h"

static const pct_named_bin bins[] = {
    {"euro-pallet", "1200x800x1800mm"},
    {"us-pallet", "1219.2x1016x1524mm"}, /* 48 x 40 x 60 in */
    {"roll-container", "800x700x1800mm"},
    {"trolley", "1100x900x800mm"}, /* The paper's. */
    {"industrial-pallet", "1200x1000x1800mm"},
    {"half-pallet", "800x600x1500mm"},
    {"asia-pallet", "1100x1100x1800mm"},
    {"australia-pallet", "1165x1165x1800mm"},
    /* Usual inner sizes of ISO containers. */
    {"20ft", "5898x2352x2393mm"},
    {"40ft", "12032x2352x2393mm"},
    {"40ft-high-cube", "12032x2352x2698mm"},
};

pct_names pct_bin_names(void) {
    return PCT_NAMES(bins);
}

const pct_named_bin *pct_bin_named(const char *name, pct_error *error) {
    return pct_find_name(pct_bin_names(), name, "bin", error);
}

void pct_give_named_rules(pct_problem *problem, const pct_unit *unit) {
    for (int id = 0; id < PCT_RULE_COUNT; id++) {
        const pct_rule *rule = &pct_rule_list[id];
        const double value = pct_convert(rule->named, pct_is_length(rule) ? pct_unit_named("mm", 2) : NULL, unit);
        if (value > 0)
            pct_rule_give(problem, id, value, &(pct_error){0});
    }
}
