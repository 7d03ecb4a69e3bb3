#include "actor/input/named_bins.h"

static const pct_named_bin bins[] = {
    {"euro-pallet", "1200x800x1800mm"},
    {"us-pallet", "1219.2x1016x1524mm"}, /* 48 x 40 x 60 in */
    {"roll-container", "800x700x1800mm"},
    {"trolley", "1100x900x800mm"}, /* The paper's. */
};

pct_names pct_bin_names(void) {
    return PCT_NAMES(bins);
}

const pct_named_bin *pct_bin_named(const char *name, pct_error *error) {
    return pct_find_name(pct_bin_names(), name, "bin", error);
}

double pct_named_bin_tolerance(const pct_unit *unit) {
    return pct_convert(10, pct_unit_named("mm", 2), unit);
}
