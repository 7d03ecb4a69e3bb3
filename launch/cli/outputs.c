#include "launch/cli/outputs.h"

#include "common/base/file.h"
#include "common/store/evaluation.h"

#include <sys/stat.h>
#include <unistd.h>

static bool is_same_file(const char *output, const char *other) {
    struct stat written, read;
    return other && stat(output, &written) == 0 && S_ISREG(written.st_mode) &&
           (pct_same(other, "-") ? fstat(STDIN_FILENO, &read) : stat(other, &read)) == 0 &&
           written.st_dev == read.st_dev && written.st_ino == read.st_ino;
}

static bool is_input(const char *path, const command_line *line) {
    bool found = false;
    for (const flag *input = FLAGS(FLAG_BIN_LIST, FLAG_ITEMS, FLAG_START, FLAG_MODEL, FLAG_JOURNAL, FLAG_CATALOG,
                                   FLAG_CAMERA, FLAG_BACKGROUND, FLAG_BIN_CAMERA);
         *input != FLAG_COUNT; input++)
        for (int i = 0; i < line->all[*input].count; i++)
            found |= is_same_file(path, line->all[*input].at[i]);
    for (int i = 0; i < line->operands.count; i++)
        found |= is_same_file(path, line->operands.at[i]);
    return found;
}

/* A report reads whole folders, so only a new evaluation may replace an old one. */
static bool check_holds_no_result(const char *path, bool is_evaluation, pct_error *error) {
    pct_h5 file;
    pct_error ignored = {0};
    pct_h5_open(&file, path, &ignored);
    const bool is_ours = *file.format, holds_evaluation = pct_same(file.format, PCT_EVALUATION_FORMAT);
    pct_h5_close(&file, path);
    return !is_ours || (is_evaluation && holds_evaluation) ||
           PCT_REFUSE(error, "%s holds %s, so it is not overwritten", path,
                      holds_evaluation ? "an evaluation" : "a trained model");
}

static bool make_folder_of(const char *path, pct_error *error) {
    const char *slash = strrchr(path, '/');
    pct_path folder;
    pct_copy_string(folder.text, PCT_MIN(sizeof folder.text, (size_t)(slash ? slash - path : 0) + 1), path);
    if (pct_file_is_folder(path))
        return PCT_REFUSE(error, "%s is a folder; name a file", path);
    if (!*folder.text || pct_make_folder(folder.text, error))
        return true;
    error->cause = PCT_CAUSE_INPUT;
    return false;
}

bool prepare_outputs(const command_line *line, pct_error *error) {
    const char *plan = line->of[FLAG_PLAN], *out = line->of[FLAG_OUT];
    if (plan && out && (pct_same(plan, out) || is_same_file(plan, out)))
        return PCT_REFUSE(error, "--plan and --out name the same file");
    for (const flag *output = FLAGS(FLAG_PLAN, FLAG_HTML, FLAG_OUT, FLAG_PICTURE); *output != FLAG_COUNT; output++) {
        const char *path = line->of[*output];
        if (path && is_input(path, line))
            return PCT_REFUSE(error, "%s is an input, so it is not overwritten", path);
        PCT_TRY(!path || (pct_file_is_regular(path) ? check_holds_no_result(path, *output == FLAG_OUT, error)
                                                    : make_folder_of(path, error)));
    }
    return true;
}
