/* Pages that work offline. Their templates, in results/pages, are built into the program. */
#pragma once

#include "common/base/text.h"

typedef struct {
    const char *name;
    const unsigned char *start, *end;
} pct_page_file;

extern const pct_page_file pct_page_files[];

/* In the template, {{title}} becomes the title as text, {{body}} some HTML, {{data}} some JSON from pct_text_json, and
 * any other {{name}} the file of that name. */
void pct_write_page(pct_text *out, const char *template_name, const char *title, const char *body,
                    const pct_text *data);
