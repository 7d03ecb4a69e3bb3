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
                      {"total_weight", PCT_WEIGHT},
                      {"max_weight", PCT_WEIGHT},
                      {"tare", PCT_WEIGHT},
                      {"quantity"},
                      {"per_carton"},
                      {"cost"},
                      {"density"},
                      {"bin"},
                      {"step"},
                      {"max_layers"},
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
            return (pct_claim){PCT_ROLE_WEIGHT, 3 * WEAK, .is_net = true};
        for (int role = 0; role < PCT_ROLES; role++)
            if (pct_same(roles[role].name, meaning) && (orders || role != PCT_ROLE_ORDER))
                return (pct_claim){role, role == PCT_ROLE_QUANTITY ? ANY_COUNT : rank + pct_word_place(meaning, word)};
    }
    return (pct_claim){-1};
}

/* This goes by all the words joined, or else by those that say something. */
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

static bool is_piece_word(const char *word) {
    return pct_means("pieces", word);
}

/* A ratio is such as "units per carton" or "pcs/ctn". Anything else for each of something else gets no role. */
static pct_claim claim_of_ratio(const words *w, int per) {
    bool counts_pieces = false, of_carton = false;
    for (int i = 0; i < per; i++)
        counts_pieces |= is_piece_word(w->at[i]) || pct_means("quantity", w->at[i]);
    for (int i = per + 1; i < w->count; i++)
        of_carton |= pct_means("one_carton", w->at[i]);
    return (pct_claim){counts_pieces && of_carton ? PCT_ROLE_PER_CARTON : -1};
}

/* The role is -1 unless the words count something. `is_ratio` is set if they count it for each of something else. */
static pct_claim claim_of_count(const words *w, bool *is_ratio) {
    bool cartons = false, counts = false, pieces = false, is_plain = true, is_other = false;
    const bool is_number_of = w->count > 2 && pct_means("number", w->at[0]) && pct_same(w->at[1], "of");
    for (int i = 0; i < w->count; i++) {
        const char *word = w->at[i];
        const bool is_number = pct_means("number", word),
                   is_count = pct_means("quantity", word) || (is_number_of && i == 1);
        /* "CTN no" numbers the cartons. */
        const bool is_cartons = pct_means("cartons", word) && !(pct_means("filler", word) && i + 1 < w->count &&
                                                                !pct_means("quantity", w->at[i + 1]));
        *is_ratio = (cartons || counts || pieces) && pct_means("per", word) && i + 1 < w->count &&
                    !pct_means("order", w->at[i + 1]);
        if (*is_ratio)
            return claim_of_ratio(w, i);
        is_plain &= is_number || is_count || is_cartons || is_piece_word(word) || pct_means("filler", word);
        is_other |= !is_number && (pct_means("other", word) || pct_means("limit", word) || pct_means("layers", word) ||
                                   pct_means("stacking", word));
        cartons |= is_cartons;
        counts |= is_count;
        pieces |= is_piece_word(word);
    }
    counts |= is_plain && pieces && w->count > 1 && has_word(w, "other"); /* An example is "total units". */
    const bool is_count = !is_other && (is_plain ? cartons || counts : counts && w->count > 1);
    const int rank = !is_plain ? UNCLEAR_COUNT : cartons ? CARTONS : has_word(w, "other") ? UNCLEAR_COUNT : ANY_COUNT;
    return (pct_claim){is_count ? PCT_ROLE_QUANTITY : -1, rank,
                       .of = cartons  ? PCT_OF_CARTONS
                             : pieces ? PCT_OF_PIECES
                                      : PCT_OF_ANYTHING};
}

static bool drop_meaning(words *w, const char *meaning) {
    const int count = w->count;
    for (int i = w->count - 1; i >= 0; i--)
        if (pct_means(meaning, w->at[i]))
            drop_word(w, i);
    return w->count < count;
}

static bool names_weight(const words *w) {
    return has_word(w, "weight") || has_word(w, "net_weight");
}

/* Reads a heading by its parts, such as "total" and "weight", or "most", "load" and "on top". */
static pct_claim claim_of_phrase(words w, const pct_unit *unit) {
    const bool weighs = names_weight(&w) || (unit && unit->dimension == PCT_WEIGHT), limits = has_word(&w, "limit");
    const bool stacks = has_word(&w, "stacking"), loads = has_word(&w, "load");
    if (has_word(&w, "layers") && (limits || stacks) && !weighs && !unit && !has_word(&w, "per"))
        return (pct_claim){PCT_ROLE_MAX_LAYERS, WEAK};
    if (stacks && (loads || (weighs && limits)))
        return (pct_claim){PCT_ROLE_MAX_LOAD, WEAK};
    if (drop_meaning(&w, "sum")) {
        const pct_claim rest = claim_of_whole(&w, false);
        const bool is_weight = rest.role == PCT_ROLE_WEIGHT || (w.count == 0 && weighs);
        return (pct_claim){is_weight ? PCT_ROLE_TOTAL_WEIGHT : -1, PCT_MAX(rest.rank, 0), .is_net = rest.is_net};
    }
    if (drop_meaning(&w, "limit") && (w.count == 0 ? weighs : w.count == 1 && pct_means("max_weight", w.at[0])))
        return (pct_claim){PCT_ROLE_MAX_WEIGHT, WEAK};
    return (pct_claim){-1};
}

static char side_of_word(const char *word) {
    const int role = claim_of_word(word, 0, false).role;
    return (char)(role == PCT_ROLE_DEPTH ? 'D' : role >= 0 && role <= PCT_ROLE_HEIGHT ? "LWH"[role] : 0);
}

/* Sides are such as "Size (W x H x D)", "BxHxT" or "HWD". */
static pct_claim claim_of_sides(const words *w) {
    pct_claim c = {PCT_ROLE_SIZE};
    int count = 0;
    for (int i = 0; i < w->count; i++) {
        const char *word = w->at[i];
        const bool is_letters = !word[strspn(word, "lwbhdtx")];
        if (!is_letters && (pct_means("dimensions", word) || pct_means("filler", word) || pct_means("per", word)))
            continue;
        if (!is_letters && (count == 3 || !(c.sides[count++] = side_of_word(word))))
            return (pct_claim){-1};
        for (; is_letters && *word; word++)
            if (*word != 'x' && (count == 3 || !(c.sides[count++] = side_of_word((char[]){*word, '\0'}))))
                return (pct_claim){-1};
    }
    const bool differ = c.sides[0] != c.sides[1] && c.sides[1] != c.sides[2] && c.sides[0] != c.sides[2];
    return count == 3 && differ ? c : (pct_claim){-1};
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
    const bool is_about_else =
        has_word(w, "other") || has_word(w, "limit") || has_word(w, "stacking") || has_word(w, "harmless");
    for (int i = 0; i < w->count && !is_about_else; i++) {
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

static bool bears_on_plan(const words *w, pct_claim c) {
    static const char *const meanings[] = {"limit",     "stacking", "restriction",  "quantity", "cartons",   "fragile",
                                           "stackable", "upright",  "orientations", "max_load", "max_weight"};
    if (c.role >= 0)
        return (c.role >= PCT_ROLE_WEIGHT && c.role <= PCT_ROLE_PER_CARTON && c.role != PCT_ROLE_TARE) ||
               (c.role >= PCT_ROLE_MAX_LAYERS && c.role <= PCT_ROLE_VERTICAL);
    bool bears = names_weight(w) || (c.unit && c.unit->dimension == PCT_WEIGHT) ||
                 (w->count > 2 && pct_means("number", w->at[0]) && pct_same(w->at[1], "of"));
    for (int i = 0; i < PCT_COUNT(meanings); i++)
        bears |= has_word(w, meanings[i]);
    const bool numbers_cartons = w->count == 2 && pct_means("cartons", w->at[0]) && pct_means("number", w->at[1]);
    return bears && !numbers_cartons && !has_word(w, "harmless") && !has_word(w, "cost");
}

static pct_claim claim_of_words(const words *all, const pct_unit **unit, bool orders) {
    words w = *all;
    bool is_ratio = false;
    pct_claim c = claim_of_count(all, &is_ratio);
    *unit = c.role < 0 && !is_ratio ? take_unit(&w) : NULL;
    if (c.role >= 0 || is_ratio)
        return c;
    c = claim_of_sides(&w);
    c = c.role < 0 ? claim_of_whole(&w, orders) : c;
    if (c.role < 0 || (*unit && roles[c.role].dimension == PCT_LENGTH && (*unit)->dimension != PCT_LENGTH)) {
        const pct_claim joined = claim_of_whole(all, orders); /* The G of "G.W." is no unit. */
        c = joined.role >= 0 ? joined : c;
        *unit = joined.role >= 0 ? NULL : *unit;
    }
    c = c.role < 0 ? claim_of_phrase(w, *unit) : c;
    c = c.role < 0 ? claim_without_letters(w) : c;
    c = c.role < 0 ? claim_of_part(&w) : c;
    if (c.role < 0 && (has_word(&w, "cost") || (w.count == 1 && has_word(&w, "currency"))))
        c = (pct_claim){PCT_ROLE_COST, WEAK};
    c.role = c.role == PCT_ROLE_COST && *unit ? -1 : c.role; /* A price per kg is a rate. */
    return c;
}

pct_claim pct_claim_of(const char *heading, bool orders) {
    if (!heading[strspn(heading, "0123456789.,")]) /* The search for a header tries every cell of many rows. */
        return (pct_claim){.role = -1, .face = PCT_EITHER_FACE};
    const words all = words_of(heading);
    words w = all;
    const pct_unit *unit;
    const bool is_inner = drop_meaning(&w, "inner");
    pct_claim c = claim_of_words(&w, &unit, orders);
    c.role = is_inner && c.role > PCT_ROLE_DEPTH ? -1 : c.role;
    c.face = is_inner ? PCT_INNER : has_word(&all, "outer") ? PCT_OUTER : PCT_EITHER_FACE;
    c.unit = unit ? unit : c.unit ? c.unit : strchr(heading, '"') ? pct_unit_called("in") : NULL;
    if (c.role == PCT_ROLE_WEIGHT)
        c.of = has_word(&all, "one_carton") ? PCT_OF_CARTONS
               : has_word(&all, "pieces")   ? PCT_OF_PIECES
                                            : PCT_OF_ANYTHING;
    c.bears = bears_on_plan(&all, c);
    return c;
}

pct_claim pct_claim_of_key(const char *key) {
    for (int role = 0; role < PCT_ROLES; role++) /* Requests come quickly, and nearly all use these very names. */
        if (pct_same(roles[role].name, key)) {
            const pct_claim c = {.role = role, .rank = -1};
            return (pct_claim){.role = role, .rank = -1, .bears = bears_on_plan(NULL, c)};
        }
    return pct_claim_of(key, true);
}

bool pct_has_word(const char *heading, const char *meaning) {
    const words w = words_of(heading);
    return has_word(&w, meaning) || pct_means(meaning, heading);
}

bool pct_says_nothing_or_no(const char *text) {
    return !*text || pct_means("nothing", text) || pct_means("no", text);
}

bool pct_is_counting_unit(const char *text) {
    return pct_says_nothing_or_no(text) || pct_means("pieces", text) || pct_means("cartons", text) ||
           pct_means("one_carton", text) || pct_means("counted", text);
}
