#include "common/base/utf8.h"

#include <string.h>

bool pct_utf8_is_valid(const char *text, size_t length) {
    for (size_t at = 0; at < length;) {
        uint32_t character;
        const int step = pct_utf8_decode(text + at, &character);
        if (!step)
            return false;
        at += step;
    }
    return true;
}

static bool steers_terminal(uint32_t c) {
    const bool reorders_text = (c >= 0x202A && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
    return pct_is_control(c) || reorders_text;
}

void pct_utf8_make_printable(char *text) {
    while (*text) {
        uint32_t character;
        const int decoded = pct_utf8_decode(text, &character), length = decoded ? decoded : 1;
        if (!decoded || steers_terminal(character))
            memset(text, '?', length);
        text += length;
    }
}

int pct_utf8_width(const char *text) {
    int width = 0;
    while (*text) {
        uint32_t character;
        const int length = pct_utf8_decode(text, &character);
        width += length ? utf8proc_charwidth((utf8proc_int32_t)character) : 1;
        text += length ? length : 1;
    }
    return width;
}
