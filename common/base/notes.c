#include "common/base/notes.h"

#include "common/base/utf8.h"

static bool is_kept(const pct_notes *notes, const char *note) {
    const size_t length = strlen(note);
    for (const char *line = pct_text_string(&notes->lines); *line; line += strcspn(line, "\n") + 1)
        if (strncmp(line, note, length) == 0 && line[length] == '\n')
            return true;
    return false;
}

void pct_note(pct_notes *notes, const char *format, ...) {
    char note[1024];
    va_list arguments;
    va_start(arguments, format);
    pct_vprint(note, sizeof note, format, arguments);
    va_end(arguments);
    pct_utf8_make_printable(note);
    if (notes->tell)
        notes->tell(note);
    else if (!is_kept(notes, note))
        pct_text_format(&notes->lines, "%s\n", note);
}

void pct_notes_pass(pct_notes *notes, const pct_notes *other, const char *before) {
    for (const char *line = pct_text_string(&other->lines); *line; line += strcspn(line, "\n") + 1)
        pct_note(notes, "%s%.*s", before, (int)strcspn(line, "\n"), line);
}
