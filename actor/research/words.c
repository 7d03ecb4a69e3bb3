#include "actor/research/words.h"

#include "actor/flags/packing.h"
#include "actor/include/pct_research.h"

bool read_words(command_line *line, const flag *allowed, const char *const *words, int count, pct_error *error) {
    PCT_TRY(parse_command_line(line, allowed, count, (char **)words, error));
    return (!line->help && line->operands.count == 0) ||
           PCT_REFUSE(error, "unexpected '%.80s'", line->help ? "--help" : *line->operands.at);
}

pct_status pct_packer_from_flags(pct_packer **packer, const char *const *words, int count) {
    command_line line;
    pct_error error = {0};
    pct_text remarks = {0};
    *packer = NULL;
    kept_notes = &remarks;
    const bool ok = read_words(&line, FLAGS(PACKER_FLAGS, CELL_FLAGS), words, count, &error) &&
                    open_packer(packer, &(pct_units){0}, 0, &line, &error);
    kept_notes = NULL;
    if (ok)
        pct_error_set(&error, PCT_CAUSE_INPUT, "%s", pct_text_string(&remarks));
    free_command_line(&line);
    PCT_FREE(remarks);
    if (!*packer && !(*packer = pct_packer_blank()))
        return PCT_ERR_MEMORY;
    (*packer)->error = error;
    (*packer)->ready = ok;
    return ok ? PCT_OK : pct_packer_failure(*packer);
}
