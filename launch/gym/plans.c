/* This file implements the plans of pct_research.h. */
#include "actor/include/pct_research.h"
#include "launch/flags/outputs.h"
#include "launch/flags/planning.h"
#include "launch/gym/words.h"

struct pct_planning {
    pct_error error;
    pct_notes notes;
    PCT_ARRAY(char *) words; /* The line borrows these. */
    command_line line;
    planning planning;
    bool is_read, is_finished;
    pct_text text;
};

pct_status pct_planning_open(pct_planning **opened, const char *const *words, int count) {
    pct_planning *p = *opened = calloc(1, sizeof *p);
    for (int i = 0; p && i < count; i++)
        if (!PCT_PUSH(p->words, strdup(words[i])) || !PCT_LAST(p->words))
            return PCT_ERR_MEMORY;
    if (!p)
        return PCT_ERR_MEMORY;
    p->is_read = parse_command_line(&p->line, &p->notes, FLAGS(PLANNING_FLAGS), count, p->words.at, &p->error) &&
                 (p->line.operands.count == 1 || PCT_REFUSE(&p->error, "name one order")) &&
                 prepare_outputs(&p->line, &p->error) && read_planning(&p->planning, &p->line, &p->error);
    return status_after(p->is_read, &p->error);
}

pct_status pct_planning_run(pct_planning *p) {
    bool ok = p->is_read || PCT_REFUSE(&p->error, "this planning has failed, or has been run");
    p->is_read = false;
    for (int lot = 0; ok && lot < count_lots(&p->planning); lot++)
        ok = pack_lot(&p->planning, lot, NULL, &p->error);
    ok = ok && finish_planning(&p->planning, &p->error) && save_page(&p->planning, &p->error);
    p->is_finished |= ok;
    if (ok)
        pct_text_put(&p->notes.lines, pct_text_string(&p->planning.summary));
    return status_after(ok, &p->error);
}

void pct_planning_interrupt(pct_planning *p) {
    interrupt_planning(&p->planning);
}

const char *pct_planning_text(pct_planning *p, bool as_page) {
    pct_text_clear(&p->text);
    if (p->is_finished && as_page)
        write_page(&p->text, &p->planning);
    else if (p->is_finished)
        pct_plan_write(&p->text, &p->planning.plan, PCT_FORMAT_JSON);
    return p->is_finished && !p->text.failed ? p->text.at : NULL;
}

const char *pct_planning_message(const pct_planning *p) {
    return !p ? "out of memory" : *p->error.message ? p->error.message : pct_text_string(&p->notes.lines);
}

void pct_planning_destroy(pct_planning *p) {
    if (!p)
        return;
    free_planning(&p->planning);
    free_command_line(&p->line);
    for (int i = 0; i < p->words.count; i++)
        free(p->words.at[i]);
    PCT_FREE(p->words);
    PCT_FREE(p->notes.lines);
    PCT_FREE(p->text);
    free(p);
}
