#include "launch/flags/outputs.h"

#include "common/base/file.h"
#include "common/store/evaluation.h"

#include <stdio.h>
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

/* A depth frame is a PNG too, but one of 16 bits. */
static bool is_picture(const char *start) {
    enum { BITS_AT = 24 };
    return memcmp(start, "\x89PNG", 4) == 0 && start[BITS_AT] == 8;
}

/* An output replaces only an empty file, or one that pct could have written for the same flag. */
static bool check_same_kind(const char *path, flag output, pct_error *error) {
    char start[1024] = "";
    FILE *file = fopen(path, "rb");
    if (!file)
        return PCT_REFUSE(error, "%s cannot be read, so it is not overwritten", path);
    const size_t length = fread(start, 1, sizeof start - 1, file);
    fclose(file);
    const bool is_page = strncmp(start, "<!DOCTYPE html>", strlen("<!DOCTYPE html>")) == 0 &&
                         strstr(start, "content=\"default-src 'none'");
    const bool is_same = output == FLAG_HTML   ? is_page
                         : output == FLAG_PLAN ? strncmp(start, "bin,step,id,", strlen("bin,step,id,")) == 0
                         : output == FLAG_OUT  ? pct_is_evaluation(path)
                                               : is_picture(start);
    return length == 0 || is_same ||
           PCT_REFUSE(error, "%s holds something other than what %s writes, so it is not overwritten", path,
                      flag_name(output));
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
        PCT_TRY(!path ||
                (pct_file_is_regular(path) ? check_same_kind(path, *output, error) : make_folder_of(path, error)));
    }
    return true;
}
