#include "actor/flags/remarks.h"

#include "common/base/numbers.h"

_Thread_local pct_text *kept_notes;
void (*print_note)(const char *text);

void note(const char *format, ...) {
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    pct_vprint(text, sizeof text, format, arguments);
    va_end(arguments);
    if (kept_notes)
        pct_text_format(kept_notes, "%s\n", text);
    else if (print_note)
        print_note(text);
}
