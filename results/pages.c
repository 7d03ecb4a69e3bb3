#include "results/pages.h"

static const char *file_named(const char *name, size_t length) {
    for (const pct_page_file *file = pct_page_files; file->name; file++)
        if (strlen(file->name) == length && memcmp(file->name, name, length) == 0)
            return (const char *)file->start;
    return "";
}

void pct_write_page(pct_text *out, const char *template_name, const char *title, const char *body,
                    const pct_text *data) {
    const char *rest = file_named(template_name, strlen(template_name));
    out->failed |= data->failed;
    for (const char *open; (open = strstr(rest, "{{"));) {
        const char *name = open + 2;
        const size_t length = strcspn(name, "}");
        pct_text_add(out, rest, open - rest);
        if (strncmp(name, "title}", length + 1) == 0)
            pct_text_html(out, title);
        else if (strncmp(name, "body}", length + 1) == 0)
            pct_text_put(out, body);
        else if (strncmp(name, "data}", length + 1) == 0)
            pct_text_put(out, pct_text_string(data));
        else
            pct_text_put(out, file_named(name, length));
        rest = name + length + 2;
    }
    pct_text_put(out, rest);
}
