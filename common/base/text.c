#include "common/base/text.h"

#include "common/base/numbers.h"
#include "common/base/utf8.h"

#include <stdarg.h>

static bool make_room(pct_text *text, size_t added) {
    if (!PCT_RESERVE(*text, (size_t)text->count + added + 1))
        text->failed = true;
    return !text->failed;
}

void pct_text_add(pct_text *text, const char *bytes, size_t length) {
    if (make_room(text, length) && PCT_APPEND(*text, bytes, length))
        text->at[text->count] = '\0';
}

void pct_text_put(pct_text *text, const char *string) {
    pct_text_add(text, string, strlen(string));
}

void pct_text_format(pct_text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int length = pct_vprint(NULL, 0, format, arguments);
    va_end(arguments);
    if (length < 0 || !make_room(text, length))
        return;
    va_start(arguments, format);
    text->count += pct_vprint(text->at + text->count, (size_t)length + 1, format, arguments);
    va_end(arguments);
}

void pct_text_clear(pct_text *text) {
    text->count = 0;
    if (text->at)
        text->at[0] = '\0';
}

const char *pct_text_string(const pct_text *text) {
    return text->at ? text->at : "";
}

void pct_text_json(pct_text *text, const char *string) {
    pct_text_put(text, "\"");
    while (*string) {
        uint32_t c;
        const int length = pct_utf8_decode(string, &c);
        if (!length)
            pct_text_put(text, "\\ufffd");
        else if (c == '"' || c == '\\')
            pct_text_format(text, "\\%c", (char)c);
        else if (pct_is_control(c) || c == '<' || c == '>' || (c >= 0x2028 && c <= 0x202E))
            pct_text_format(text, "\\u%04x", c);
        else
            pct_text_add(text, string, length);
        string += length ? length : 1;
    }
    pct_text_put(text, "\"");
}

void pct_text_html(pct_text *text, const char *string) {
    for (; *string; string++)
        if (strchr("&<>\"'", *string))
            pct_text_format(text, "&#%d;", *string);
        else
            pct_text_add(text, string, 1);
}

bool pct_copy_string(char *target, size_t size, const char *source) {
    const size_t length = strlen(source), kept = PCT_MIN(length, size - 1);
    memmove(target, source, kept);
    target[kept] = '\0';
    return kept == length;
}
