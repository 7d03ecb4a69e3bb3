#include "common/base/utf8.h"

#include <string.h>

int pct_utf8_decode(const char *text, uint32_t *character) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    *character = bytes[0];
    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xC0 || bytes[0] >= 0xF8)
        return 0;
    const int length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
    uint32_t value = bytes[0] & (0x7FU >> length);
    for (int i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        value = value << 6 | (bytes[i] & 0x3F);
    }
    *character = value;
    return value < least[length] || value > 0x10FFFF || (value >= 0xD800 && value <= 0xDFFF) ? 0 : length;
}

int pct_utf8_encode(char *bytes, uint32_t c) {
    const int length = 1 + (c >= 0x80) + (c >= 0x800) + (c >= 0x10000);
    for (int i = length - 1; i > 0; i--, c >>= 6)
        bytes[i] = (char)(0x80 | (c & 0x3F));
    bytes[0] = (char)(length == 1 ? c : (0xF00 >> length & 0xF0) | c);
    return length;
}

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

/* wcwidth would depend on the locale. These ranges cover combining accents, East Asian scripts and emoji. */
static int columns_of(uint32_t c) {
    if (c >= 0x300 && c <= 0x36F)
        return 0;
    const bool wide = (c >= 0x2E80 && c <= 0xA4CF) || (c >= 0xAC00 && c <= 0xD7A3) || (c >= 0xFF00 && c <= 0xFF60) ||
                      (c >= 0x1F300 && c <= 0x1FAFF);
    return wide ? 2 : 1;
}

int pct_utf8_width(const char *text) {
    int width = 0;
    while (*text) {
        uint32_t character;
        const int length = pct_utf8_decode(text, &character);
        width += columns_of(character);
        text += length ? length : 1;
    }
    return width;
}
