#include "common/orders/roles.h"

#include "common/base/text.h"
#include "common/base/utf8.h"
#include "common/orders/vocabulary.h"

enum { MOST_WORDS = 10, WORD_SIZE = 48, WEAK = 10000 };

/* All counts of one kind have one rank, since none is more likely right than another. */
enum { CARTONS, ANY_COUNT, UNCLEAR_COUNT };

/* The names are meanings of the vocabulary. */
static const struct {
    const char *name;
    pct_dimension dimension;
} roles[PCT_ROLES] = {{"length", PCT_LENGTH},
                      {"width", PCT_LENGTH},
                      {"height", PCT_LENGTH},
                      {"dimensions", PCT_LENGTH},
                      {"x", PCT_LENGTH},
                      {"y", PCT_LENGTH},
                      {"z", PCT_LENGTH},
                      {"depth", PCT_LENGTH},
                      {"weight", PCT_WEIGHT},
                      {"max_load", PCT_WEIGHT},
                      {"max_weight", PCT_WEIGHT},
                      {"quantity"},
                      {"cost"},
                      {"density"},
                      {"bin"},
                      {"step"},
                      {"orientations"},
                      {"upright"},
                      {"fragile"},
                      {"stackable"},
                      {"vertical"},
                      {"stop"},
                      {"turn"},
                      {"bin_type"},
                      {"order"},
                      {"unit"},
                      {"weight_unit"},
                      {"category"},
                      {"id"}};

const char *pct_role_name(pct_role role) {
    return roles[role].name;
}

pct_dimension pct_role_dimension(pct_role role) {
    return roles[role].dimension;
}

typedef struct {
    char at[MOST_WORDS][WORD_SIZE];
    int count;
} words;

typedef enum { SEPARATOR, LOWER, UPPER, EAST_ASIAN, ELSE } letter_kind;

static letter_kind kind_of(uint32_t c, const char *text) {
    const uint32_t folded = pct_fold(c);
    const bool is_letter = folded >= 'a' && folded <= 'z', is_digit = folded >= '0' && folded <= '9';
    if ((folded && folded < 0x80 && !is_letter && !is_digit) || c == 0xD7 || c == 0x2116 ||
        (c >= 0x3010 && c <= 0x3011) || pct_blank_length(text))
        return SEPARATOR;
    return c >= 0x3007 && folded >= 0x3007 && (c < 0x3380 || c > 0x33FF) ? EAST_ASIAN
           : !is_letter || c >= 0x80                                     ? ELSE
           : folded == c                                                 ? LOWER
                                                                         : UPPER;
}

/* Splits at punctuation, inside camelCase, and where East Asian script ends. A slash is the word "per". */
static words words_of(const char *text) {
    words w = {0};
    letter_kind last = SEPARATOR;
    for (int length = 0, size; *text; text += size ? size : 1) {
        uint32_t c = '?';
        size = pct_utf8_decode(text, &c);
        const letter_kind kind = size ? kind_of(c, text) : SEPARATOR;
        if (kind == SEPARATOR && c != '/') {
            last = kind;
            continue;
        }
        if (last == SEPARATOR || kind == SEPARATOR || (last == LOWER && kind == UPPER) ||
            (last == EAST_ASIAN && kind != last && pct_fold(c)) || length + 5 > WORD_SIZE) {
            if (w.count == MOST_WORDS)
                break;
            w.count++;
            length = 0;
        }
        if (kind == SEPARATOR)
            pct_copy_string(w.at[w.count - 1], WORD_SIZE, "per");
        else if (pct_fold(c))
            length += pct_utf8_encode(w.at[w.count - 1] + length, pct_fold(c));
        last = kind;
    }
    return w;
}

static void drop_word(words *w, int index) {
    memmove(w->at[index], w->at[index] + WORD_SIZE, (size_t)(--w->count - index) * WORD_SIZE);
}

/* Takes out the last word that is a unit. */
static const pct_unit *take_unit(words *w) {
    for (int i = w->count - 1; i >= 0 && w->count > 1; i--) {
        const pct_unit *unit = pct_unit_named(w->at[i], strlen(w->at[i]));
        if (unit) {
            drop_word(w, i);
            return unit;
        }
    }
    return NULL;
}

static bool has_word(const words *w, const char *meaning) {
    for (int i = 0; i < w->count; i++)
        if (pct_means(meaning, w->at[i]))
            return true;
    return false;
}

static pct_claim claim_of_word(const char *word, int rank, bool orders) {
    const char *meaning;
    for (int k = 0; (meaning = pct_meaning_of(word, k)); k++) {
        if (pct_same(meaning, "net_weight"))
            return (pct_claim){PCT_ROLE_WEIGHT, 3 * WEAK};
        for (int role = 0; role < PCT_ROLES; role++)
            if (pct_same(roles[role].name, meaning) && (orders || role != PCT_ROLE_ORDER))
                return (pct_claim){role, role == PCT_ROLE_QUANTITY ? ANY_COUNT : rank + pct_word_place(meaning, word)};
    }
    return (pct_claim){-1};
}

/* Of all the words joined, or else of those that say something. */
static pct_claim claim_of_whole(const words *w, bool orders) {
    char all[MOST_WORDS * WORD_SIZE] = "", meaningful[MOST_WORDS * WORD_SIZE] = "";
    for (int i = 0; i < w->count; i++) {
        pct_copy_string(all + strlen(all), WORD_SIZE, w->at[i]);
        if (!pct_means("filler", w->at[i]))
            pct_copy_string(meaningful + strlen(meaningful), WORD_SIZE, w->at[i]);
    }
    const pct_claim c = claim_of_word(all, 0, orders);
    return c.role >= 0 ? c : claim_of_word(meaningful, 0, orders);
}

/* The role is -1 unless the words count boxes. `is_ratio` is set if they count something for each of something else. */
static pct_claim claim_of_count(const words *w, bool *is_ratio) {
    bool cartons = false, counts = false, is_plain = true, is_other = false;
    for (int i = 0; i < w->count; i++) {
        const char *word = w->at[i];
        const bool is_number = pct_means("number", word), is_count = pct_means("quantity", word);
        /* "CTN no" numbers the cartons. */
        const bool is_cartons = pct_means("cartons", word) && !(pct_means("filler", word) && i + 1 < w->count &&
                                                                !pct_means("quantity", w->at[i + 1]));
        *is_ratio |=
            (cartons || counts) && pct_means("per", word) && i + 1 < w->count && !pct_means("order", w->at[i + 1]);
        is_plain &= is_number || is_count || is_cartons || pct_means("filler", word);
        is_other |= !is_number && pct_means("other", word);
        cartons |= is_cartons;
        counts |= is_count;
    }
    const bool is_count = !*is_ratio && !is_other && (is_plain ? cartons || counts : counts && w->count > 1);
    const int rank = !is_plain ? UNCLEAR_COUNT : cartons ? CARTONS : has_word(w, "other") ? UNCLEAR_COUNT : ANY_COUNT;
    return (pct_claim){is_count ? PCT_ROLE_QUANTITY : -1, rank};
}

/* In "Length (z)" the word counts, and not the letter. */
static pct_claim claim_without_letters(words w) {
    for (int i = w.count - 1; i >= 0; i--)
        if (!w.at[i][1] && strchr("xyzlwhbdt", *w.at[i]))
            drop_word(&w, i);
    const pct_claim c = claim_of_whole(&w, false);
    return c.role <= PCT_ROLE_HEIGHT || c.role == PCT_ROLE_DEPTH ? c : (pct_claim){-1};
}

/* "Shipping weight" is a weight, if no column has a better claim. "Length (yd)" is no length that we can read. */
static pct_claim claim_of_part(const words *w) {
    for (int i = 0; i < w->count && !has_word(w, "other"); i++) {
        const pct_claim part = claim_of_word(w->at[i], WEAK, false);
        const bool is_last = i == w->count - 1 && strlen(w->at[i]) > 2;
        if (part.role >= 0 &&
            (pct_same(w->at[i], "sku") || (is_last && (part.role <= PCT_ROLE_WEIGHT || part.role == PCT_ROLE_ID))))
            return part;
    }
    const pct_unit *unit = w->count == 1 && w->at[0][1] ? pct_unit_named(w->at[0], strlen(w->at[0])) : NULL;
    const bool weighs = unit && (pct_same(unit->name, "kg") || pct_same(unit->name, "lb"));
    return (pct_claim){weighs ? PCT_ROLE_WEIGHT : -1, 2 * WEAK, weighs ? unit : NULL};
}

static bool may_matter(const words *w, int role) {
    static const char *const meanings[] = {"bearing",   "quantity", "cartons",      "fragile",
                                           "stackable", "upright",  "orientations", "max_load"};
    bool matters = role == PCT_ROLE_QUANTITY || role == PCT_ROLE_MAX_LOAD ||
                   (role >= PCT_ROLE_ORIENTATIONS && role <= PCT_ROLE_VERTICAL);
    for (int i = 0; i < PCT_COUNT(meanings); i++)
        matters |= has_word(w, meanings[i]);
    return matters && (role < 0 || role > PCT_ROLE_WEIGHT);
}

pct_claim pct_claim_of(const char *heading, bool orders) {
    const words all = words_of(heading);
    words w = all;
    bool is_ratio = false;
    const pct_unit *unit = take_unit(&w);
    pct_claim c = claim_of_count(&all, &is_ratio);
    if (c.role < 0 && !is_ratio) {
        c = claim_of_whole(&w, orders);
        if (c.role < 0 || (unit && roles[c.role].dimension == PCT_LENGTH && unit->dimension != PCT_LENGTH)) {
            const pct_claim joined = claim_of_whole(&all, orders); /* The G of "G.W." is no unit. */
            c = joined.role >= 0 ? joined : c;
            unit = joined.role >= 0 ? NULL : unit;
        }
        c = c.role < 0 ? claim_without_letters(w) : c;
        c = c.role < 0 ? claim_of_part(&w) : c;
    }
    if (c.role < 0 && (has_word(&w, "cost") || (w.count == 1 && has_word(&w, "currency"))))
        c = (pct_claim){PCT_ROLE_COST, WEAK};
    c.role = c.role == PCT_ROLE_COST && unit ? -1 : c.role; /* A price per kg is a rate. */
    c.unit = unit ? unit : c.unit ? c.unit : strchr(heading, '"') ? pct_unit_named("in", 2) : NULL;
    c.may_matter = may_matter(&all, c.role);
    return c;
}
