#include "common/orders/quantity.h"

#include "common/base/text.h"
#include "common/base/utf8.h"
#include "common/orders/vocabulary.h"

#include <math.h>
#include <stdio.h>

static const pct_unit units[] = {
    {"mm", PCT_LENGTH, 1e3}, {"cm", PCT_LENGTH, 1e4},       {"dm", PCT_LENGTH, 1e5},
    {"m", PCT_LENGTH, 1e6},  {"in", PCT_LENGTH, 25400},     {"ft", PCT_LENGTH, 304800},
    {"mg", PCT_WEIGHT, 1e3}, {"g", PCT_WEIGHT, 1e6},        {"kg", PCT_WEIGHT, 1e9},
    {"t", PCT_WEIGHT, 1e12}, {"lb", PCT_WEIGHT, 453592370}, {"oz", PCT_WEIGHT, 28349523.125},
};

const pct_unit *pct_unit_named(const char *text, size_t length) {
    char word[32];
    length -= length > 1 && text[length - 1] == '.';
    if (length == 0 || length >= sizeof word || memchr(text, ' ', length))
        return NULL;
    pct_copy_string(word, length + 1, text);
    const char *meaning;
    for (int k = 0; (meaning = pct_meaning_of(word, k)); k++)
        for (int i = 0; i < PCT_COUNT(units); i++)
            if (pct_same(units[i].name, meaning))
                return &units[i];
    return NULL;
}

const pct_unit *pct_unit_called(const char *name) {
    for (int i = 0; name && i < PCT_COUNT(units); i++)
        if (pct_same(units[i].name, name))
            return &units[i];
    return NULL;
}

int pct_unit_number(const pct_unit *unit) {
    return unit ? (int)(unit - units) + 1 : 0;
}

const pct_unit *pct_unit_numbered(int number) {
    return number >= 1 && number <= PCT_COUNT(units) ? &units[number - 1] : NULL;
}

double pct_convert(double value, const pct_unit *from, const pct_unit *to) {
    return from && to && from != to ? value * from->size / to->size : value;
}

int pct_blank_length(const char *text) {
    static const char *const blanks[] = {" ",      "\t",     "\r",     "\n",     "\u00A0",
                                         "\u2009", "\u200B", "\u202F", "\u3000", "\uFEFF"};
    for (int i = 0; i < PCT_COUNT(blanks); i++)
        if (*text == *blanks[i] && strncmp(text, blanks[i], strlen(blanks[i])) == 0)
            return (int)strlen(blanks[i]);
    return 0;
}

static const char *skip_blanks(const char *text) {
    while (pct_blank_length(text))
        text += pct_blank_length(text);
    return text;
}

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

enum { MOST_DIGITS = 60, MOST_GROUPS = 12 };

/* A number has groups of digits, and a mark before each: '.', ',', or ' ' for one that can only separate thousands. */
typedef struct {
    bool negative, has_exponent;
    char digits[MOST_DIGITS + 1], marks[MOST_GROUPS];
    int lengths[MOST_GROUPS], groups;
    long exponent;
    char narrowed[160];
    const char *rest; /* This is what follows the number in `narrowed`. */
} numeral;

static int mark_length(const char *text) {
    return *text && strchr(".,'", *text) ? 1 : strncmp(text, "’", 3) == 0 ? 3 : pct_blank_length(text);
}

/* East Asian keyboards type full-width digits, marks and letters. */
static bool narrow(char *to, size_t size, const char *text) {
    for (; *text && size > 1; size--) {
        uint32_t c;
        const bool is_wide = pct_utf8_decode(text, &c) == 3 && c >= 0xFF01 && c <= 0xFF5E;
        *to++ = (char)(is_wide ? c - 0xFEE0 : (unsigned char)*text);
        text += is_wide ? 3 : 1;
    }
    *to = '\0';
    return !*text;
}

static bool scan(numeral *n, const char *text) {
    *n = (numeral){.groups = 1};
    PCT_TRY(narrow(n->narrowed, sizeof n->narrowed, text));
    text = n->narrowed;
    text = skip_blanks(text + (*text == '\'')); /* Spreadsheets put an apostrophe before a number kept as text. */
    n->negative = *text == '-' || strncmp(text, "−", 3) == 0;
    text += *text == '-' || *text == '+' ? 1 : n->negative ? 3 : 0;
    int count = 0;
    for (;;) {
        for (; is_digit(*text); n->lengths[n->groups - 1]++) {
            PCT_TRY(count < MOST_DIGITS);
            n->digits[count++] = *text++;
        }
        const int length = mark_length(text);
        if (!length || !is_digit(text[length]))
            break;
        PCT_TRY(n->groups < MOST_GROUPS);
        n->marks[n->groups++] = (char)(*text == '.' || *text == ',' ? *text : ' ');
        text += length;
    }
    text += *text == '.' && n->groups == 1; /* A number may end with a point, as in "12." */
    n->has_exponent = (*text == 'e' || *text == 'E') && is_digit(text[1 + (text[1] == '-' || text[1] == '+')]);
    char *end = (char *)text;
    if (n->has_exponent)
        n->exponent = strtol(text + 1, &end, 10);
    n->exponent = PCT_MAX(-9999, PCT_MIN(n->exponent, 9999));
    n->rest = skip_blanks(end);
    return count > 0;
}

/* This tells whether the first `groups` groups are a whole number in thousands. */
static bool is_grouped(const numeral *n, int groups) {
    for (int i = 1; i < groups; i++)
        PCT_TRY(n->lengths[i] == 3 && n->marks[i] == n->marks[1]);
    return groups == 1 || (n->lengths[0] >= 1 && n->lengths[0] <= 3 && n->digits[0] != '0');
}

static bool can_be_whole(const numeral *n) {
    return is_grouped(n, n->groups) && (n->groups == 1 || !n->has_exponent);
}

static bool can_have_decimals(const numeral *n) {
    const int last = n->groups - 1;
    return last > 0 && n->marks[last] != ' ' && is_grouped(n, last) && (last == 1 || n->marks[last] != n->marks[1]);
}

pct_decimal_mark pct_mark_shown(const char *text) {
    numeral n;
    if (!scan(&n, text) || can_be_whole(&n) == can_have_decimals(&n))
        return PCT_MARK_UNKNOWN;
    const char last = n.marks[n.groups - 1];
    if (last != '.' && last != ',')
        return PCT_MARK_UNKNOWN;
    return (last == '.') == can_have_decimals(&n) ? PCT_MARK_POINT : PCT_MARK_COMMA;
}

static bool parse_unit(pct_quantity *quantity, const char *text, const char *rest, pct_dimension dimension,
                       pct_error *error) {
    static const char *const names[] = {"plain number", "length", "weight"};
    size_t length = 0;
    while (rest[length] && !pct_blank_length(rest + length))
        length++;
    quantity->unit = pct_unit_named(rest, length);
    if (*rest && (!quantity->unit || *skip_blanks(rest + length)))
        return PCT_REFUSE(error, "'%.40s' is not a number%s", text, dimension == PCT_PLAIN ? "" : " with a known unit");
    return !quantity->unit || quantity->unit->dimension == dimension ||
           PCT_REFUSE(error, "'%.40s' is not a %s", text, names[dimension]);
}

/* This scans a fraction such as 3/4 or ¾, and returns what follows, or NULL. Only a proper fraction counts, since 12/10
 * is more likely a date. */
static const char *scan_fraction(double *value, const char *text) {
    static const char *const eighths[] = {"⅛", "¼", "⅜", "½", "⅝", "¾", "⅞"};
    for (int i = 0; i < PCT_COUNT(eighths); i++)
        if (strncmp(text, eighths[i], strlen(eighths[i])) == 0) {
            *value = (i + 1) / 8.0;
            return text + strlen(eighths[i]);
        }
    char *end;
    if (!is_digit(*text))
        return NULL;
    const long numerator = strtol(text, &end, 10);
    end += *end == '/' ? 1 : strncmp(end, "⁄", 3) == 0 ? 3 : 0;
    if (!is_digit(*end))
        return NULL;
    const long denominator = strtol(end, &end, 10);
    *value = (double)numerator / (double)denominator;
    return numerator < denominator && denominator <= 128 ? end : NULL;
}

/* This scans a fraction, or such as 15 1/2, 15-1/2 and 15½. */
static const char *scan_mixed_number(double *value, const char *text) {
    text = skip_blanks(text + (*text == '\''));
    const size_t digits = strspn(text, "0123456789");
    const char *rest = scan_fraction(value, text);
    if (!rest && digits > 0 && digits < 10 &&
        (rest = scan_fraction(value, skip_blanks(text + digits + (text[digits] == '-')))))
        *value += (double)strtol(text, NULL, 10);
    return rest ? skip_blanks(rest) : NULL;
}

bool pct_parse_quantity(pct_quantity *quantity, const char *text, pct_dimension dimension, pct_decimal_mark mark,
                        pct_error *error) {
    numeral n;
    const char *rest = dimension == PCT_LENGTH ? scan_mixed_number(&quantity->value, text) : NULL;
    if (rest)
        return parse_unit(quantity, text, rest, dimension, error);
    if (!scan(&n, text) || (!can_be_whole(&n) && !can_have_decimals(&n)))
        return PCT_REFUSE(error, "'%.40s' is not a number", text);
    PCT_TRY(parse_unit(quantity, text, n.rest, dimension, error));
    bool has_decimals = can_have_decimals(&n);
    if (has_decimals && can_be_whole(&n)) {
        if (mark == PCT_MARK_UNKNOWN)
            return PCT_REFUSE(error,
                              "'%.40s' could have decimals or thousands; say which with --decimal point or "
                              "--decimal comma",
                              text);
        has_decimals = (n.marks[1] == '.') == (mark == PCT_MARK_POINT);
    }
    char plain[MOST_DIGITS + 24]; /* With no decimal mark in it, strtod reads this alike in every locale. */
    snprintf(plain, sizeof plain, "%s%se%ld", n.negative ? "-" : "", n.digits,
             n.exponent - (has_decimals ? n.lengths[n.groups - 1] : 0));
    quantity->value = strtod(plain, NULL) + 0.0; /* Adding 0 turns -0 into 0. */
    return isfinite(quantity->value) || PCT_REFUSE(error, "'%.40s' is too large", text);
}

pct_amount pct_split_amount(const char *text) {
    pct_amount amount;
    size_t start = strcspn(text, "0123456789.,-"), end = strlen(text);
    while (start == 0 && end > 0 && !is_digit(text[end - 1]))
        end--;
    const char *currency = start ? text : skip_blanks(text + end);
    size_t length = 0;
    while (currency[length] && (!start || length < start) && !pct_blank_length(currency + length))
        length++;
    snprintf(amount.currency, sizeof amount.currency, "%.*s", (int)length, currency);
    if (!pct_means("currency", amount.currency) ||
        skip_blanks(currency + length) != text + (start ? start : strlen(text)))
        start = 0, end = strlen(text), *amount.currency = '\0';
    snprintf(amount.number, sizeof amount.number, "%.*s", (int)(end - start), text + start);
    return amount;
}

/* B is the breadth, and T is German for the depth. */
static char side_of_letter(char letter) {
    static const char letters[] = "LlWwBbHhDdTt", sides[] = "LLWWWWHHDDDD";
    const char *found = letter ? strchr(letters, letter) : NULL;
    return (char)(found ? sides[found - letters] : 0);
}

static bool is_length(const char *text) {
    return pct_parse_quantity(&(pct_quantity){0}, text, PCT_LENGTH, PCT_MARK_POINT, &(pct_error){0});
}

/* Takes the letter off such as L40, H: 14 or 14 in (H), and gives its side; or 0. */
static char take_letter(char *part) {
    char *start = part + strspn(part, " (");
    if (!strpbrk(part, "LlWwBbHhDdTt") || is_length(part))
        return 0;
    if (side_of_letter(*start) && is_length(start + 1 + strspn(start + 1, " :=.)"))) {
        const char side = side_of_letter(*start);
        memset(start, ' ', 1 + strspn(start + 1, " :=.)"));
        memset(part, ' ', start - part);
        return side;
    }
    size_t end = strlen(part);
    while (end > 0 && strchr(" )", part[end - 1]))
        end--;
    const char side = side_of_letter((char)(end ? part[end - 1] : 0));
    if (side)
        part[end - 1 - (end > 1 && part[end - 2] == '(')] = '\0';
    return side;
}

bool pct_split_size(pct_size_parts *parts, const char *text) {
    for (int i = 0; i < 3; i++) {
        size_t length = 0;
        while (text[length] && !strchr("xX*", text[length]) && strncmp(text + length, "×", 2) != 0)
            length++;
        PCT_TRY(length > 0 && length < sizeof parts->at[i] && (i == 2) == !text[length]);
        snprintf(parts->at[i], sizeof parts->at[i], "%.*s", (int)length, text);
        text += length + (i == 2 ? 0 : strchr("xX*", text[length]) ? 1 : 2);
    }
    pct_size_parts bare = *parts;
    for (int i = 0; i < 3; i++)
        bare.letters[i] = take_letter(bare.at[i]);
    bare.letters[3] = *parts->letters = '\0';
    if (strlen(bare.letters) == 3)
        *parts = bare;
    return true;
}

/* The depth is whichever of the three is not named. False unless the letters name three sides. */
static bool put_in_order(pct_quantity sides[3], const char *letters) {
    const pct_quantity given[] = {sides[0], sides[1], sides[2]};
    unsigned taken = 0;
    for (int axis = 0; axis < 3; axis++) {
        const char *named = strchr(letters, "LWH"[axis]), *letter = named ? named : strchr(letters, 'D');
        if (!letter)
            return false;
        taken |= 1U << (letter - letters);
        sides[axis] = given[letter - letters];
    }
    return taken == 7;
}

bool pct_parse_lettered_size(pct_quantity sides[3], const char *text, const char *letters, pct_decimal_mark mark,
                             pct_error *error) {
    pct_size_parts parts;
    if (!pct_split_size(&parts, text))
        return PCT_REFUSE(error, "'%.40s' is not a size such as 400x300x200", text);
    for (int i = 2; i >= 0; i--) {
        PCT_TRY(pct_parse_quantity(&sides[i], parts.at[i], PCT_LENGTH, mark, error));
        sides[i].unit = sides[i].unit ? sides[i].unit : sides[2].unit;
    }
    letters = *parts.letters ? parts.letters : letters;
    return !*letters || put_in_order(sides, letters) ||
           PCT_REFUSE(error, "the letters %s of '%.40s' do not name three sides", letters, text);
}

bool pct_parse_size(pct_quantity sides[3], const char *text, pct_decimal_mark mark, pct_error *error) {
    return pct_parse_lettered_size(sides, text, "", mark, error);
}

bool pct_find_unit(const pct_unit **unit, const char *name, pct_dimension dimension, pct_error *error) {
    *unit = name ? pct_unit_named(name, strlen(name)) : NULL;
    return !name || (*unit && (*unit)->dimension == dimension) ||
           PCT_REFUSE(error, "the unit must be one of %s, not '%.40s'",
                      dimension == PCT_LENGTH ? "mm, cm, dm, m, in and ft" : "mg, g, kg, t, lb and oz", name);
}
