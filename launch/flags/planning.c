#include "launch/flags/planning.h"

#include "common/base/file.h"

static bool offer_bins(planning *p, pct_error *error) {
    PCT_ARRAY(pct_bin_type) types = {0};
    bool ok = true;
    for (int i = 0; ok && i < p->bins.file.lines.count; i++)
        ok = PCT_PUSH(p->plan.types, bin_type_of(&p->bins, i, p->plan.units)) &&
             PCT_PUSH(types, PCT_LAST(p->plan.types).type);
    ok = ok && (types.count == 0 || pct_set_bin_types(p->packer, types.at, types.count) == PCT_OK ||
                packer_failed(p->packer, error));
    PCT_FREE(types);
    return ok;
}

static bool has_categories(const pct_order *order) {
    for (int i = 0; i < order->lines.count; i++)
        if (*pct_order_category(order, &order->lines.at[i]))
            return true;
    return false;
}

bool restart_planning(planning *p, pct_error *error) {
    p->searching = NULL;
    pct_packer_destroy(p->packer);
    p->packer = NULL;
    pct_plan_free(&p->plan);
    p->plan.least_bins = 0;
    pct_text_clear(&p->faults);
    PCT_TRY(open_packer(&p->packer, &p->plan.units, p->density, &p->bins.line, error));
    p->packer->config.threads = p->threads ? p->threads : p->packer->config.threads;
    p->packer->on_progress = p->on_progress;
    p->searching = p->packer;
    return offer_bins(p, error);
}

static int by_value(const void *left, const void *right, void *names) {
    const pct_order_line *a = left, *b = right;
    const int order = strcmp((const char *)names + a->apart, (const char *)names + b->apart);
    return order ? order : PCT_ORDER(a->id, b->id);
}

static int by_lot(const void *left, const void *right) {
    const pct_order_line *a = left, *b = right;
    return a->apart != b->apart ? PCT_ORDER(a->apart, b->apart) : PCT_ORDER(a->id, b->id);
}

/* Gives the lines of one value the same `apart`. Those with no value join the lot that they add the fewest bins to. */
static void separate(pct_order_line *first, pct_order_line *end, char *names, double bin_volume) {
    qsort_r(first, end - first, sizeof *first, by_value, names);
    double unnamed = 0, bins = 0, least = INFINITY;
    int host = first->apart;
    for (pct_order_line *line = first; line < end; line++) {
        if (line > first && pct_same(names + line->apart, names + line[-1].apart))
            line->apart = line[-1].apart;
        *(names[line->apart] ? &bins : &unnamed) +=
            line->quantity * line->size[0] * line->size[1] * line->size[2] / bin_volume;
        if (line + 1 < end && pct_same(names + line->apart, names + line[1].apart))
            continue;
        const double added = ceil(bins + unnamed) - ceil(bins) + 1e-3 * (bins - ceil(bins));
        if (names[line->apart] && added < least) {
            least = added;
            host = line->apart;
        }
        bins = 0;
    }
    for (pct_order_line *line = first; line < end && !names[line->apart]; line++)
        line->apart = host;
    qsort(first, end - first, sizeof *first, by_lot);
}

static bool list_lots(planning *p, const command_line *line) {
    const double usual_fill = 0.8, *bin = p->packer->problem.bin;
    pct_order_line *lines = p->order.lines.at;
    int orders = 0;
    for (int first = 0, end = 0; first < p->order.lines.count; first = end, orders++) {
        while (end < p->order.lines.count && lines[end].group == lines[first].group)
            end++;
        if (line->of[FLAG_SEPARATE])
            separate(lines + first, lines + end, p->order.names.at, usual_fill * bin[0] * bin[1] * bin[2]);
        for (int i = first; i < end; i++)
            if (i == first || (line->of[FLAG_SEPARATE] && lines[i].apart != lines[i - 1].apart))
                PCT_TRY(PCT_PUSH(p->starts, i));
    }
    if (orders > 1)
        pct_note(line->notes,
                 "The file holds %d orders, and each gets bins of its own; --mix-orders packs them as one.", orders);
    return PCT_PUSH(p->starts, p->order.lines.count);
}

bool read_planning(planning *p, const command_line *line, pct_error *error) {
    pct_order_options options;
    p->visible = 1;
    p->freedom = line->of[FLAG_ANY_ORDER] ? PCT_ANY_ORDER : line->of[FLAG_BUFFER] ? PCT_BUFFER : PCT_PREVIEW;
    PCT_TRY(refuse_flags(line, FLAGS(VIEW_FLAGS, FLAG_DIVERT), FLAG_ANY_ORDER, error) &&
            refuse_flags(line, FLAGS(FLAG_PREVIEW), FLAG_BUFFER, error) &&
            refuse_flags(line, FLAGS(FLAG_START), FLAG_SEPARATE, error) &&
            flag_int(line, FLAG_PREVIEW, &p->visible, 1, PCT_MOST_VISIBLE, error) &&
            flag_int(line, FLAG_BUFFER, &p->visible, 1, PCT_MOST_VISIBLE, error) &&
            read_order_flags(&options, line, error) && read_bin_list(&p->bins, &options, line, error) &&
            read_box_file(&p->order, line->operands.at[0], &options, line->notes, error));
    if (line->of[FLAG_OBJECTIVE] && pct_same(line->of[FLAG_OBJECTIVE], "isle") && !has_categories(&p->order))
        return PCT_REFUSE(error, "--objective aisle needs a column named category, or named so with --columns");
    if (line->of[FLAG_BIN_LIST] && p->freedom != PCT_ANY_ORDER)
        return PCT_REFUSE(error, "--bin-list needs --any-order: bins can be chosen only for boxes that are all known");

    p->plan.units = p->order.units;
    p->plan.units.weight = p->plan.units.weight ? p->plan.units.weight : p->bins.file.units.weight;
    p->density = pct_order_density(&p->order);
    PCT_TRY(restart_planning(p, error) &&
            (p->order.units.length || check_order_scale(&p->order, &p->packer->problem, p->plan.units.length, error)));
    if (!p->order.units.length && p->plan.units.length && !line->of[FLAG_UNIT])
        pct_note(line->notes, "Note: The order names no unit, so it is taken to be in %s; --unit says otherwise.",
                 p->plan.units.length->name);
    return read_tare(&p->plan.tare, &p->plan.deck, &p->plan.units, &p->bins.line, error) && list_lots(p, line);
}

/* Each row's index is that of its box in the lot. */
static bool note_sources(planning *p, const pct_order_line *first, int before) {
    PCT_ARRAY(const pct_order_line *) lines = {0};
    bool ok = true;
    for (const pct_order_line *line = first; ok && lines.count < p->boxes.count; line++)
        for (int i = 0; ok && i < line->quantity; i++)
            ok = PCT_PUSH(lines, line);
    for (int i = before; ok && i < before + lines.count; i++)
        ok = PCT_PUSH(p->plan.sources, lines.at[p->plan.rows.at[i].index]);
    PCT_FREE(lines);
    return ok;
}
bool pack_lot(planning *p, int number, const pct_box_result *results, pct_error *error) {
    pct_packer *packer = p->packer;
    const pct_order_line *first = p->order.lines.at + p->starts.at[number];
    PCT_TRY(number == 0 || pct_packer_begin_order(packer, p->density) || packer_failed(packer, error));
    p->boxes.count = 0;
    for (const pct_order_line *line = first; line < p->order.lines.at + p->starts.at[number + 1]; line++)
        PCT_TRY(pct_boxes_add_line(&p->boxes, &p->order, line, p->plan.units, packer->problem.orientations,
                                   p->bins.line.of[FLAG_ORIENTATIONS]));
    const int before = p->plan.rows.count;
    PCT_TRY(PCT_RESIZE(p->plan.rows, before + p->boxes.count));
    if (p->is_interrupted)
        pct_interrupt(packer);
    pct_placement *rows = p->plan.rows.at + before;
    const pct_status status = results ? pct_pack_again(packer, rows, p->boxes.at, p->boxes.count, results)
                                      : pct_pack(packer, rows, p->boxes.at, p->boxes.count, p->freedom, p->visible);
    pct_text_put(&p->faults, pct_text_string(&packer->faults));
    PCT_TRY(status == PCT_OK || status == PCT_LEFT_OUT || packer->faults.count > 0 || packer_failed(packer, error));
    if (number == 0)
        pct_notes_pass(p->bins.line.notes, &packer->notes, "");
    p->plan.least_bins += packer->least_bins;
    const char *name = p->order.names.at + first->order;
    while (p->order.names_orders && p->plan.bin_orders.count < pct_bin_count(packer))
        PCT_TRY(PCT_PUSH(p->plan.bin_orders, name));
    for (int i = before; p->order.names_orders && i < p->plan.rows.count; i++)
        PCT_TRY(!p->plan.rows.at[i].reason || PCT_PUSH(p->plan.left_out_orders, name));
    return note_sources(p, first, before);
}

bool finish_planning(planning *p, pct_error *error) {
    p->plan.has_weights = p->order.has_weights || p->packer->ledger.weighing.weight > 0;
    p->plan.player = pct_packer_player(p->packer, p->freedom);
    p->plan.order = &p->order;
    PCT_TRY(pct_plan_complete(&p->plan, p->packer));
    pct_text *out = &p->summary;
    pct_text_put(out, p->is_interrupted ? "Interrupted, so this is the best plan so far.\n" : "");
    pct_plan_summarize(out, &p->plan);
    for (const char *line = pct_text_string(&p->order.skipped); *line; line += strcspn(line, "\n") + 1)
        pct_text_format(out, "Skipped %.*s\n", (int)strcspn(line, "\n"), line);
    for (const char *line = pct_text_string(&p->faults); *line; line += strcspn(line, "\n") + 1)
        pct_text_format(out, "Warning: %.*s.\n", (int)strcspn(line, "\n"), line);
    pct_text_format(out, "Boxes were placed by %s.\n", p->plan.player.text);
    if (p->freedom != PCT_ANY_ORDER)
        pct_text_put(out, "The boxes were taken in the order given. If they may be loaded in any order, --any-order "
                          "packs tighter.\n");
    return !out->failed && !p->faults.failed;
}

void interrupt_planning(planning *p) {
    pct_packer *packer = p->searching;
    p->is_interrupted = true;
    if (packer)
        pct_interrupt(packer);
}

bool falls_short(const planning *p) {
    return p->plan.left_out || p->order.skipped.count || p->faults.count;
}

void write_page(pct_text *page, const planning *p) {
    const char *path = p->bins.line.operands.at[0], *slash = strrchr(path, '/');
    pct_plan_write_page(page, &p->plan, pct_same(path, "-") ? "Order" : slash ? slash + 1 : path);
}

bool save_page(const planning *p, pct_error *error) {
    const char *path = p->bins.line.of[FLAG_HTML];
    if (!path)
        return true;
    pct_text page = {0};
    write_page(&page, p);
    const bool ok = !page.failed && pct_file_replace(path, page.at, page.count, NULL, error);
    PCT_FREE(page);
    return ok;
}

void free_planning(planning *p) {
    p->searching = NULL;
    pct_plan_free(&p->plan);
    pct_packer_destroy(p->packer);
    pct_order_free(&p->bins.file);
    pct_order_free(&p->order);
    PCT_FREE(p->boxes);
    PCT_FREE(p->starts);
    PCT_FREE(p->faults);
    PCT_FREE(p->summary);
}
