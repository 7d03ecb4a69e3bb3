#include "launch/flags/episodes.h"

#include "actor/env/objectives.h"
#include "actor/pack/packer.h"
#include "actor/policy/models.h"
#include "common/base/machine.h"
#include "launch/flags/problem.h"

pct_trial trial_of(const char *policy) {
    pct_trial trial = {.pct_version = PCT_VERSION};
    pct_copy_string(trial.policy, sizeof trial.policy, policy);
    pct_cpu_name(trial.hardware, sizeof trial.hardware);
    return trial;
}

bool read_label(pct_trial *trial, const char *label, pct_error *error) {
    const char *slash = label ? strchr(label, '/') : NULL;
    return !label ||
           (slash && slash > label && slash[1] && pct_copy_string(trial->label, sizeof trial->label, label)) ||
           PCT_REFUSE(error, "--label must be such as 'Heuristics/mine', in at most %zu bytes",
                      sizeof trial->label - 1);
}

bool read_view(episodes *set, pct_trial *trial, const command_line *line, pct_error *error) {
    PCT_TRY(refuse_flags(line, FLAGS(FLAG_PREVIEW), FLAG_BUFFER, error) &&
            flag_int(line, FLAG_PREVIEW, &trial->preview, 1, PCT_MOST_VISIBLE, error) &&
            flag_int(line, FLAG_BUFFER, &trial->buffer, 1, PCT_MOST_VISIBLE, error) &&
            flag_int(line, FLAG_DIVERT, &trial->divert, 0, PCT_MOST_BOXES, error));
    set->visible = PCT_MAX(trial->preview + trial->buffer, 1);
    set->any_of_them = trial->buffer > 0;
    set->divert = trial->divert;
    return true;
}

bool draw_episodes(episodes *set, int count) {
    for (int i = 0; i < count; i++)
        PCT_TRY(PCT_PUSH(set->all, (episode){.number = i + 1}));
    return true;
}

static bool name_items(pct_trial *trial, const episodes *set, const char *path) {
    const char *slash = strrchr(path, '/');
    pct_copy_string(trial->items, sizeof trial->items, slash ? slash + 1 : path);
    pct_ints sides = {0};
    bool ok = true;
    for (int i = 0; ok && i < set->items.count; i++)
        ok = PCT_APPEND(sides, &set->items.at[i].size, 3);
    pct_copy_string(trial->items_hash, sizeof trial->items_hash,
                    pct_hash_text(sides.at, sides.count * sizeof *sides.at).text);
    PCT_FREE(sides);
    return ok;
}

/* A benchmark's boxes weigh what it says that they do, and have no limits where nothing is asked to stand. */
static void weigh(pct_box *box, const pct_source *source, const pct_order *file, const pct_order_line *line) {
    const int setting = source->problem.setting;
    const double volume = pct_item_of(&source->rules, box->size, 0).weight;
    if (!file->has_weights && line->density > 0)
        box->weight = volume * line->density;
    if (setting == 1 || setting == 2 || (setting && box->weight == 0))
        box->weight = volume;
    if (setting == 2)
        box->max_load = 0;
}

/* An episode's boxes enter as one order of `pct pack` does. */
static bool adopt_episode(episodes *set, pct_boxes *boxes, const pct_order *file, const pct_order_line **line,
                          bool caps_orientations, pct_error *error) {
    const pct_source *source = set->source;
    const int number = (*line)->group, first = set->items.count;
    if (set->all.count && number < PCT_LAST(set->all).number)
        return PCT_REFUSE(error, "line %d: the episodes must come in rising order", (*line)->line);
    for (boxes->count = 0; *line < file->lines.at + file->lines.count && (*line)->group == number; ++*line) {
        const int before = boxes->count;
        PCT_TRY(pct_boxes_add_line(boxes, file, *line, file->units, source->rules.orientations, caps_orientations));
        for (int i = before; i < boxes->count; i++) {
            weigh(&boxes->at[i], source, file, *line);
            const pct_item item = pct_item_of_box(&source->rules, &boxes->at[i]);
            if (source->problem.setting && !pct_fits_empty_bin(&item, &source->rules))
                return PCT_REFUSE(error, "line %d: the box does not fit the bin of %s", (*line)->line,
                                  pct_problem_name(&source->problem).text);
        }
    }
    PCT_TRY(PCT_PUSH(set->all, (episode){number, first, boxes->count}) && PCT_RESIZE(set->items, first + boxes->count));
    return pct_admit(set->items.at + first, &(pct_weighing){0}, NULL, &source->rules, boxes->at, boxes->count, error) ||
           PCT_WHERE(error, "episode %d", number);
}

static void draw_missing_categories(episodes *set) {
    const pct_source *source = set->source;
    for (int i = 0; i < set->items.count; i++)
        if (set->items.at[i].category)
            return;
    if (source->rules.objective == PCT_ISLE || (source->rules.objective && source->problem.setting))
        for (int i = 0; i < set->items.count; i++)
            set->items.at[i].category = pct_category_drawn(i);
}

static bool adopt_episodes(episodes *set, pct_trial *trial, const pct_order *file, const char *path,
                           bool caps_orientations, pct_error *error) {
    pct_boxes boxes = {0};
    bool ok = true;
    for (const pct_order_line *line = file->lines.at; ok && line < file->lines.at + file->lines.count;)
        ok = adopt_episode(set, &boxes, file, &line, caps_orientations || set->source->problem.setting, error) ||
             PCT_WHERE(error, "%s", path);
    PCT_FREE(boxes);
    draw_missing_categories(set);
    return ok && name_items(trial, set, path);
}

static void keep_first_episodes(pct_order *file, int count) {
    for (int i = 1; i < file->lines.count; i++)
        if (file->lines.at[i].group != file->lines.at[i - 1].group && --count == 0)
            file->lines.count = i;
}

bool read_episodes(episodes *set, pct_problem *problem, pct_trial *trial, const command_line *line, pct_error *error) {
    const char *path = line->of[FLAG_ITEMS];
    pct_order_options options;
    pct_order file = {0};
    int count = 2000;
    PCT_TRY(refuse_flags(line, FLAGS(FLAG_SEED, FLAG_GENERAL, FLAG_CATALOG), FLAG_ITEMS, error) &&
            read_order_flags(&options, line, error) && flag_int(line, FLAG_EPISODES, &count, 1, 10000000, error) &&
            flag_count(line, FLAG_SEED, &set->seed, 0, 1000000000000000, error));
    trial->seed = set->seed;
    set->stream = PCT_STREAM_EVALUATION;
    set->source = &set->own_source;
    set->settings = line->of[FLAG_SETTING] || line->of[FLAG_BOXES] ? pct_settings_to_benchmark : pct_settings_to_pack;
    options.reading = PCT_READ_EPISODES;
    if (path && pct_is_torch_file(path))
        return PCT_REFUSE(
            error, "%s is a PyTorch file; convert it in Python with pct.read_episodes(path, \"episodes.csv\")", path);
    bool ok = !path || read_box_file(&file, path, &options, line->notes, error);
    const bool names_unit = file.units.length;
    if (ok && path && line->of[FLAG_EPISODES])
        keep_first_episodes(&file, count);
    ok = ok && read_problem(problem, &set->catalog, &file.units, line, error);
    if (ok)
        limit_by_payload(problem, &file.units, pct_order_density(&file), line->notes);
    ok = ok && (!path || names_unit || check_order_scale(&file, problem, file.units.length, error)) &&
         pct_source_of(&set->own_source, problem, &set->catalog, error) &&
         (path ? adopt_episodes(set, trial, &file, path, line->of[FLAG_ORIENTATIONS], error)
               : draw_episodes(set, count));
    if (path && !problem->setting)
        pct_copy_string(problem->boxes, sizeof problem->boxes, "given boxes");
    pct_order_free(&file);
    return ok;
}

bool start_episode(pct_supply *supply, pct_bin *bin, pct_box_stream *stream, const episodes *set, int64_t seed,
                   int index) {
    const episode *e = set->items.count ? &set->all.at[index] : NULL;
    *supply = (pct_supply){e ? set->items.at + e->first : NULL, e ? e->count : 0, stream, set->visible, set->divert};
    return (e || pct_box_stream_start(stream, set->source, pct_rng_of(set->stream, seed, index, 0))) &&
           pct_bin_reset(bin, e ? &set->source->rules : &stream->rules);
}

void free_episodes(episodes *set) {
    for (int i = 0; i < set->all.count; i++)
        PCT_FREE(set->all.at[i].boxes);
    PCT_FREE(set->all);
    PCT_FREE(set->items);
    PCT_FREE(set->catalog);
}
