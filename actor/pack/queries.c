/* These functions tell of a packer's bins, and where each box is. */
#include "actor/pack/packer.h"

int pct_bin_count(const pct_packer *packer) {
    return packer->ledger.bins.count;
}

static bool has_bin(pct_packer *p, int bin) {
    return pct_packer_begin(p) &&
           ((bin >= 1 && bin <= pct_bin_count(p)) || PCT_REFUSE(&p->error, "there is no bin %d", bin));
}

pct_status pct_get_bin(pct_packer *p, pct_bin_state *state, int bin) {
    if (!has_bin(p, bin))
        return pct_packer_failure(p);
    const pct_audited_bin *b = &p->ledger.bins.at[bin - 1];
    const pct_rules *rules = pct_rules_of_type(&p->ledger, b->type);
    pct_lean_limit limit;
    if (!pct_audit_lean(&limit, b))
        return pct_packer_failure(p);
    *state = (pct_bin_state){.steps = b->entries.count,
                             .station = b->station + 1,
                             .open = b->bin,
                             .fault = b->fault.count ? b->fault.at : NULL,
                             .lean = limit.lean,
                             .weakest = limit.weakest + 1,

                             .type = b->type};
    for (const pct_entry *e = b->entries.at; e < b->entries.at + b->entries.count; e++) {
        const pct_cuboid c = e->place;
        if (e->is_missing)
            continue;
        state->boxes++;
        const int32_t twice_centre[] = {c.rect.x0 + c.rect.x1 - 2 * rules->rim, c.rect.y0 + c.rect.y1 - 2 * rules->rim,
                                        c.z + c.top};
        state->utilization += pct_goods_volume(rules, e->item.size);
        state->height = fmax(state->height, pct_length(rules, c.top));
        state->weight += e->item.weight;
        for (int axis = 0; axis < 3; axis++)
            state->centre_of_mass[axis] += e->item.weight * pct_length(rules, twice_centre[axis]) / 2;
    }
    state->utilization /= pct_capacity(rules);
    for (int axis = 0; axis < 3; axis++)
        state->centre_of_mass[axis] /= state->weight;
    return PCT_OK;
}

static void set_pose(pct_placement *out, const pct_site *site, double top, bool first_side_along_y) {
    const double angle = fmod(site->yaw, 360) * M_PI / 180;
    const double x = out->position[0] + out->size[0] / 2, y = out->position[1] + out->size[1] / 2;
    const bool is_square = fmod(site->yaw, 90) == 0; /* Then the pose should have no rounding error. */
    const double cosine = is_square ? round(cos(angle)) : cos(angle), sine = is_square ? round(sin(angle)) : sin(angle);
    out->top_centre[0] = site->origin[0] + cosine * x - sine * y;
    out->top_centre[1] = site->origin[1] + sine * x + cosine * y;
    out->top_centre[2] = site->origin[2] + top;
    out->yaw = remainder(site->yaw + (first_side_along_y ? 90 : 0), 360) + 0.0;
}

pct_placement pct_placement_of(const pct_rules *rules, const pct_item *item, pct_cuboid place) {
    const pct_size size = pct_size_of(place);
    return (pct_placement){
        .position = {pct_length(rules, place.rect.x0 - rules->rim), pct_length(rules, place.rect.y0 - rules->rim),
                     pct_length(rules, place.z)},
        .size = {pct_length(rules, size.length), pct_length(rules, size.width), pct_length(rules, size.height)},
        .turn = pct_turn_name(pct_turn_of(item, size)),
        .weight = item->weight,
        .max_load = item->max_load,
        .stop = item->stop,
        .max_layers = item->max_layers};
}

void pct_packer_describe(const pct_packer *p, pct_placement *out, int bin, int step) {
    const pct_audited_bin *b = &p->ledger.bins.at[bin];
    const pct_entry *e = &b->entries.at[step];
    *out = pct_placement_of(&p->ledger.rules, &e->item,
                            pct_cuboid_at(e->seen[0], e->seen[1], e->place.z, pct_size_of(e->place)));
    out->reason = e->is_missing ? "missing" : NULL;
    out->station = b->station + 1;
    out->id = p->ledger.names.at + e->id;
    out->bin = bin + 1;
    out->step = step + 1;
    out->load = pct_audit_load(b, step);
    set_pose(out, pct_site_of(p, bin), pct_length(&p->ledger.rules, e->true_top),
             pct_turn_of(&e->item, pct_size_of(e->place)) % 2);
}

pct_status pct_get_placement(pct_packer *p, pct_placement *placement, int bin, int step) {
    if (!has_bin(p, bin) || !((step >= 1 && step <= p->ledger.bins.at[bin - 1].entries.count) ||
                              PCT_REFUSE(&p->error, "bin %d has no step %d", bin, step)))
        return pct_packer_failure(p);
    pct_packer_describe(p, placement, bin - 1, step - 1);
    return PCT_OK;
}

void pct_add_plan_row(pct_table *table, const pct_placement *p) {
    pct_table_number(table, p->bin ? p->bin : NAN);
    pct_table_number(table, p->bin ? p->step : NAN);
    pct_table_text(table, p->id);
    for (int axis = 0; axis < 3; axis++)
        pct_table_number(table, p->bin ? p->position[axis] : NAN);
    for (int axis = 0; axis < 3; axis++)
        pct_table_number(table, p->size[axis]);
    pct_table_number(table, p->weight);
    if (table->columns == PCT_BRIEF_PLAN_COLUMNS)
        return;
    pct_table_number(table, p->max_load);
    pct_table_text(table, p->turn);
}
