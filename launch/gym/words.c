#include "launch/gym/words.h"

#include "actor/include/pct_research.h"
#include "launch/flags/packing.h"

bool read_words(command_line *line, pct_notes *notes, const flag *allowed, const char *const *words, int count,
                pct_error *error) {
    PCT_TRY(parse_command_line(line, notes, allowed, count, (char **)words, error));
    return (!line->help && line->operands.count == 0) ||
           PCT_REFUSE(error, "unexpected '%.80s'", line->help ? "--help" : *line->operands.at);
}

pct_status status_after(bool ok, const pct_error *error) {
    return ok                                 ? PCT_OK
           : error->cause == PCT_CAUSE_INPUT  ? PCT_ERR_INPUT
           : error->cause == PCT_CAUSE_MEMORY ? PCT_ERR_MEMORY
                                              : PCT_ERR_SYSTEM;
}

pct_status pct_packer_from_flags(pct_packer **packer, const char *const *words, int count) {
    command_line line;
    pct_error error = {0};
    pct_notes notes = {0};
    *packer = NULL;

    const bool ok = read_words(&line, &notes, FLAGS(PACKER_FLAGS, CELL_FLAGS), words, count, &error) &&
                    open_packer(packer, &(pct_units){0}, 0, &line, &error);
    free_command_line(&line);
    *packer = *packer ? *packer : pct_packer_blank();
    if (ok)
        pct_note(&notes, "Boxes are placed by %s.", (*packer)->chosen.name);
    if (*packer)
        PCT_SWAP(pct_notes, notes, (*packer)->notes);
    PCT_FREE(notes.lines);
    if (!*packer)
        return PCT_ERR_MEMORY;
    (*packer)->error = error;
    (*packer)->ready = ok;
    return ok ? PCT_OK : pct_packer_failure(*packer);
}
