#include "actor/pack/workcell.h"

#include "common/base/file.h"
#include "common/depth/compare.h"

/* These are in millimetres. Noise alone seldom moves a box by the first. A box may really be past a pallet's edge, but
 * never inside another box, so less is forgiven there. */
static const double least_drift = 8, most_outside = 4, most_overlap = 8;

static bool add_site(pct_equipment *e, const pct_station *station, pct_error *error) {
    pct_site site = {{station->origin[0], station->origin[1], station->origin[2]}, station->yaw};
    if (!isfinite(site.origin[0] + site.origin[1] + site.origin[2] + site.yaw))
        return PCT_REFUSE(error, "the origin and the yaw must be finite");
    PCT_TRY(!station->camera || pct_camera_read(&site.camera, station->camera, error));
    if (station->camera && !site.camera.has_pose)
        return PCT_REFUSE(error, "%s: the camera has no pose; pct calibrate finds it", station->camera);
    if (station->camera && site.camera.pose.origin.z < 100)
        return PCT_REFUSE(
            error,
            "%s: the pose puts the camera %g mm above the bin's floor; it must lead from the camera to the "
            "bin, in mm",
            station->camera, site.camera.pose.origin.z);
    return PCT_PUSH(e->sites, site);
}

static bool confine(pct_equipment *e, const char *folder, pct_error *error) {
    e->is_confined = folder;
    if (!folder || !*folder)
        return true;
    char *real = pct_file_is_folder(folder) ? realpath(folder, NULL) : NULL;
    if (!real)
        return PCT_REFUSE(error, "%s is no folder", folder);
    pct_text_format(&e->folder, "%s%s", real, real[1] ? "/" : "");
    free(real);
    return !e->folder.failed;
}

static bool equip(pct_equipment *e, const pct_packer *p, const pct_workcell *cell, pct_error *error) {
    const pct_config *c = &p->config;
    const pct_unit *unit;
    int needed = c->open_bins;
    for (int i = 0; i < p->ledger.open.count; i++)
        needed = PCT_MAX(needed, p->ledger.bins.at[p->ledger.open.at[i]].station + 1);
    if (cell->station_count < 0 || (cell->station_count > 1 && cell->station_count < needed))
        return PCT_REFUSE(error, "the open bins need %d stations, not %d", needed, cell->station_count);
    if (cell->background && !cell->camera)
        return PCT_REFUSE(error, "a background needs a camera");
    for (int i = 0; i < cell->station_count; i++)
        PCT_TRY(add_site(e, &cell->stations[i], error));
    PCT_TRY((cell->station_count > 0 ||
             add_site(e, &(pct_station){{c->origin[0], c->origin[1], c->origin[2]}, c->yaw}, error)) &&
            pct_find_unit(&unit,
                          cell->unit               ? cell->unit
                          : p->problem.length_unit ? p->problem.length_unit
                                                   : "mm",
                          PCT_LENGTH, error));
    e->unit = pct_convert(1, unit, pct_unit_called("mm"));
    return (!cell->camera || pct_camera_read(&e->belt.camera, cell->camera, error)) &&
           (!cell->background || pct_frame_read(&e->belt, cell->background, error)) && confine(e, cell->folder, error);
}

bool pct_packer_equip(pct_packer *p, const pct_workcell *cell) {
    pct_equipment other = {0};
    const bool ok = equip(&other, p, cell, &p->error);
    if (ok)
        PCT_SWAP(pct_equipment, other, p->equipment);
    if (ok && cell->unit)
        p->problem.length_unit = pct_unit_named(cell->unit, strlen(cell->unit))->name;
    pct_equipment_free(&other);
    return ok;
}

pct_status pct_set_workcell(pct_packer *p, const pct_workcell *cell) {
    return pct_packer_begin(p) && pct_packer_equip(p, cell) && pct_check_sites(p) ? PCT_OK : pct_packer_failure(p);
}

const pct_site *pct_site_of(const pct_packer *p, int bin) {
    return &p->equipment.sites.at[PCT_MIN(p->ledger.bins.at[bin].station, p->equipment.sites.count - 1)];
}

void pct_site_numbers(double numbers[4], const pct_packer *p, int station) {
    const pct_site *site = &p->equipment.sites.at[PCT_MIN(station, p->equipment.sites.count - 1)];
    memcpy(numbers, site->origin, sizeof site->origin);
    numbers[3] = site->yaw;
}

bool pct_check_sites(pct_packer *p) {
    for (int i = 0; i < p->ledger.open.count; i++) {
        const pct_audited_bin *b = &p->ledger.bins.at[p->ledger.open.at[i]];
        double now[4];
        pct_site_numbers(now, p, b->station);
        for (int k = 0; b->has_site && k < 4; k++)
            if (now[k] != b->site[k])
                return PCT_REFUSE(&p->error,
                                  "the journal's bin %d is open at station %d, with --origin %.15g,%.15g,%.15g --yaw "
                                  "%.15g; give those until it is closed",
                                  p->ledger.open.at[i] + 1, b->station + 1, b->site[0], b->site[1], b->site[2],
                                  b->site[3]);
    }
    return true;
}

void pct_equipment_free(pct_equipment *e) {
    PCT_FREE(e->sites);
    PCT_FREE(e->belt.depth);
    PCT_FREE(e->folder);
}

/* A pipe would block the server, and the answer must not tell what lies outside the folder. */
static bool read_frame(pct_frame *frame, const pct_equipment *e, const char *path, pct_error *error) {
    if (!e->is_confined)
        return (pct_file_is_regular(path) && !pct_same(path, "-"))
                   ? pct_frame_read(frame, path, error)
                   : PCT_REFUSE(error, "there is no depth file %.200s", path);
    if (e->folder.count == 0)
        return PCT_REFUSE(error, "over the network, depth files may be named only under the folder of --depth-folder");
    pct_path joined;
    PCT_TRY(*path == '/' || pct_path_join(&joined, e->folder.at, path, error));
    char *real = realpath(*path == '/' ? path : joined.text, NULL);
    if (!real && *path != '/') /* It may be named from the working folder too. */
        real = realpath(path, NULL);
    const bool ok = real && strncmp(real, e->folder.at, e->folder.count) == 0 && pct_file_is_regular(real)
                        ? pct_frame_read(frame, real, error)
                        : PCT_REFUSE(error, "there is no file %.200s under the depth folder", path);
    free(real);
    return ok;
}

bool pct_packer_measure(pct_packer *p, pct_measured_box *box, const char *path) {
    const pct_frame *belt = &p->equipment.belt;
    if (belt->camera.width == 0)
        return PCT_REFUSE(&p->error, "a box from a depth frame needs --camera");
    pct_frame frame = {belt->camera};
    pct_measurement m = {0};
    const bool ok = read_frame(&frame, &p->equipment, path, &p->error) &&
                    pct_measure(&m, &frame, belt->depth.count ? belt : NULL, &p->error) &&
                    pct_check_measurement(&m, &p->error) &&
                    (m.boxes.count == 1 || PCT_REFUSE(&p->error, "the frame shows %d boxes, not one", m.boxes.count));
    if (ok)
        *box = *m.boxes.at;
    if (ok && frame.camera.assumes_unit && !p->equipment.has_told_unit)
        pct_note(&p->notes, PCT_DEPTH_UNIT_ASSUMED, m.relief.pose.origin.z);
    p->equipment.has_told_unit |= ok;
    pct_measurement_free(&m);
    PCT_FREE(frame.depth);
    return ok;
}

/* This is one look at one bin. */
typedef struct {
    const pct_rules *rules;
    const pct_audited_bin *b;
    double tick; /* This is in millimetres. */
    PCT_ARRAY(pct_solid) solids;
    pct_ints steps;
    pct_cuboids places; /* These are the solids' places, with their padding. */
} inspection;

static bool add_solid(inspection *in, int step) {
    const pct_entry *e = &in->b->entries.at[step];
    const pct_cuboid c = pct_cuboid_at(e->seen[0], e->seen[1], e->place.z, pct_size_of(e->place));
    const double pad = pct_padding(in->rules), rim = in->rules->rim, z = (e->true_top - (c.top - c.z - pad)) * in->tick;
    const pct_solid solid = {{(c.rect.x0 - rim + pad / 2) * in->tick, (c.rect.y0 - rim + pad / 2) * in->tick, z},
                             {(c.rect.x1 - rim - pad / 2) * in->tick, (c.rect.y1 - rim - pad / 2) * in->tick,
                              z + (c.top - c.z - pad) * in->tick}};
    return PCT_PUSH(in->solids, solid) && PCT_PUSH(in->steps, step) && PCT_PUSH(in->places, c);
}

static bool has_drifted(const pct_solid *s) {
    return s->state == PCT_IN_VIEW && hypot(s->shift[0], s->shift[1]) >= least_drift;
}

static void shift(pct_cuboid *c, int32_t x, int32_t y) {
    *c = pct_cuboid_at(c->rect.x0 + x, c->rect.y0 + y, c->z, pct_size_of(*c));
}

/* This gives the smaller of the two moves, if it is small enough; otherwise 0. */
static int32_t way_out(int32_t back, int32_t forth, int32_t most) {
    return PCT_MIN(back, forth) > most ? 0 : back < forth ? -back : forth;
}

/* Boxes cannot be inside each other, so a small overlap is an error of the reading. */
static void push_back(inspection *in, int index) {
    int32_t most = (int32_t)(most_outside / in->tick) + pct_padding(in->rules);
    const pct_rect walls = pct_inflated(pct_floor_of(in->rules), in->rules->placement_error);
    pct_cuboid *c = &in->places.at[index];
    const pct_rect *r = &c->rect;
    shift(c,
          r->x0 < walls.x0   ? way_out(INT32_MAX, walls.x0 - r->x0, most)
          : r->x1 > walls.x1 ? way_out(r->x1 - walls.x1, INT32_MAX, most)
                             : 0,
          r->y0 < walls.y0   ? way_out(INT32_MAX, walls.y0 - r->y0, most)
          : r->y1 > walls.y1 ? way_out(r->y1 - walls.y1, INT32_MAX, most)
                             : 0);
    most += (int32_t)((most_overlap - most_outside) / in->tick);
    for (int i = 0; i < in->places.count; i++) {
        const pct_cuboid other = in->places.at[i];
        const bool is_in_the_way = i < index ? other.top > c->z : i > index && other.z < c->top;
        if (!is_in_the_way || in->solids.at[i].state == PCT_GONE || !pct_overlap(other.rect, *r))
            continue;
        const int32_t x = way_out(r->x1 - other.rect.x0, other.rect.x1 - r->x0, most),
                      y = way_out(r->y1 - other.rect.y0, other.rect.y1 - r->y0, most);
        const bool is_along_x = x != 0 && (y == 0 || abs(x) < abs(y));
        shift(c, is_along_x ? x : 0, is_along_x ? 0 : y);
    }
}

static bool list_findings(pct_sightings *found, pct_ints *hidden, inspection *in) {
    for (int i = 0; i < in->solids.count; i++)
        if (has_drifted(&in->solids.at[i]))
            shift(&in->places.at[i], (int32_t)lround(in->solids.at[i].shift[0] / in->tick),
                  (int32_t)lround(in->solids.at[i].shift[1] / in->tick));
    for (int i = 0; i < in->solids.count; i++) {
        const pct_solid *s = &in->solids.at[i];
        const pct_entry *e = &in->b->entries.at[in->steps.at[i]];
        if (has_drifted(s))
            push_back(in, i);
        const pct_sighting seen = {in->steps.at[i], s->state == PCT_GONE, in->places.at[i].rect.x0,
                                   in->places.at[i].rect.y0};
        PCT_TRY(s->state != PCT_HIDDEN || PCT_PUSH(*hidden, seen.step));
        PCT_TRY((!seen.is_missing && seen.x == e->seen[0] && seen.y == e->seen[1]) || PCT_PUSH(*found, seen));
    }
    return true;
}

/* It returns nothing if the record explains the whole frame. */
static pct_field_value doubt_of(const inspection *in, const pct_stranger *stranger, double unit) {
    pct_field_value doubt = {""};
    if (stranger->is_there)
        pct_print(doubt.text, sizeof doubt.text,
                  "the camera sees something that is not in the record, at about x %.4g, y %.4g and z %.4g",
                  stranger->top.x / unit, stranger->top.y / unit, stranger->top.z / unit);
    for (int i = 0; i < in->solids.count; i++)
        if (in->solids.at[i].state == PCT_LOST)
            pct_print(doubt.text, sizeof doubt.text, "step %d has slid farther than the camera can follow",
                      in->steps.at[i] + 1);
    return doubt;
}

bool pct_packer_look(pct_packer *p, pct_sightings *found, pct_ints *hidden, pct_field_value *doubt, int bin,
                     const char *path) {
    PCT_TRY(pct_ledger_allows(&p->ledger, &(pct_change){PCT_CHANGE_LOOK, bin}, &p->error));
    inspection in = {&p->ledger.rules, &p->ledger.bins.at[bin], pct_length(&p->ledger.rules, 1) * p->equipment.unit};
    pct_frame frame = {pct_site_of(p, bin)->camera};
    if (!frame.camera.has_pose)
        return PCT_REFUSE(&p->error, "a look needs --bin-camera");
    bool ok = read_frame(&frame, &p->equipment, path, &p->error);
    for (int step = 0; ok && step < in.b->entries.count; step++)
        ok = in.b->entries.at[step].is_missing || add_solid(&in, step);
    const pct_vector deck = {p->problem.bin[0] * p->equipment.unit, p->problem.bin[1] * p->equipment.unit};
    pct_stranger stranger;
    ok = ok && pct_compare_stack(in.solids.at, in.solids.count, &stranger, deck, &frame, &p->error) &&
         list_findings(found, hidden, &in);
    if (ok)
        *doubt = doubt_of(&in, &stranger, p->equipment.unit);
    PCT_FREE(in.solids);
    PCT_FREE(in.steps);
    PCT_FREE(in.places);
    PCT_FREE(frame.depth);
    return ok;
}
