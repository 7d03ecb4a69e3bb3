#include "common/orders/sheet.h"

#include "common/base/utf8.h"

#include <errno.h>
#include <iconv.h>

static bool starts_with(const char *bytes, size_t size, const char *mark, size_t length) {
    return size >= length && memcmp(bytes, mark, length) == 0;
}

/* A byte-order mark declares an encoding. Without one, the text is UTF-8. */
static const char *declared_encoding(const char *bytes, size_t size) {
    if (starts_with(bytes, size, "\xFF\xFE\0\0", 4) || starts_with(bytes, size, "\0\0\xFE\xFF", 4))
        return "UTF-32";
    return starts_with(bytes, size, "\xFF\xFE", 2) || starts_with(bytes, size, "\xFE\xFF", 2) ? "UTF-16" : "UTF-8";
}

static int last_line(const pct_text *text) {
    int line = 1;
    for (int i = 0; i < text->count; i++)
        line += text->at[i] == '\n';
    return line;
}

static bool convert(pct_text *text, const char *bytes, size_t size, const char *encoding, pct_error *error) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return PCT_REFUSE(error, "unknown encoding '%.40s'; iconv --list names them all", encoding);
    char *next = (char *)bytes;
    bool ok = true;
    pct_text_clear(text);
    pct_text_put(text, "");
    while (ok && size > 0) {
        char block[4096], *end = block;
        size_t room = sizeof block;
        ok = iconv(converter, &next, &size, &end, &room) != (size_t)-1 || errno == E2BIG;
        pct_text_add(text, block, end - block);
    }
    iconv_close(converter);
    if (!ok)
        return PCT_REFUSE(error,
                          "line %d: this is not %s text; name its encoding with --encoding, such as windows-1252 or "
                          "windows-1251, or save it as UTF-8",
                          last_line(text), encoding);
    return !text->failed;
}

static bool tidy(pct_text *text, pct_error *error) {
    const char *from = text->at + (starts_with(text->at, text->count, "\xEF\xBB\xBF", 3) ? 3 : 0);
    const char *end = text->at + text->count;
    while (end > from && (end[-1] == 0x1A || end[-1] == 0)) /* DOS ended files with Ctrl-Z; some tools pad with NULs. */
        end--;
    for (text->count = 0; from < end; from++) {
        if ((text->count == 0 || PCT_LAST(*text) == '\n') && starts_with(from, end - from, "```", 3))
            from += strcspn(from, "\r\n"); /* This is the fence around a block that was copied from a chat or a wiki. */
        if (from >= end)
            break;
        if ((unsigned char)*from < '\t')
            return PCT_REFUSE(error,
                              "line %d: this is a binary file, not CSV, JSON or .xlsx; if it is text, name its "
                              "encoding with --encoding, such as UTF-16LE",
                              last_line(text));
        if (*from != '\r' || from + 1 == end || from[1] != '\n')
            text->at[text->count++] = (char)(*from == '\r' ? '\n' : *from);
    }
    text->at[text->count] = '\0';
    return true;
}

bool pct_decode_text(pct_text *text, const char *bytes, size_t size, const char *encoding, pct_error *error) {
    PCT_TRY(convert(text, bytes, size, encoding ? encoding : declared_encoding(bytes, size), error));
    if (!pct_utf8_is_valid(text->at, text->count))
        return PCT_REFUSE(error, "the text has characters outside Unicode");
    return tidy(text, error);
}

static const char *past_blanks(const char *text) {
    return text + strspn(text, " \t\n");
}

bool pct_looks_like_json(const char *text) {
    const char *start = past_blanks(text);
    while (start[0] == '/' && (start[1] == '/' || start[1] == '*'))
        start = past_blanks(start + strcspn(start, "\n"));
    return *start == '{' || (*start == '[' && strchr("{[]\"-0123456789", *past_blanks(start + 1)));
}
