#include "actor/input/headings.h"

#include <stdio.h>

enum { MOST_WORDS = 10, ROWS_ABOVE_HEADER = 100, WEAK = 1000 };

/* Aliases stand between spaces, in lower case and with their words joined. An earlier one wins over a later one. */
static const struct {
    const char *name;
    pct_dimension dimension;
    const char *aliases;
} roles[PCT_ROLES] = {
    {"length", PCT_LENGTH,
     " length länge laenge lange longueur largo lengte lunghezza 长 长度 長 sizex xsize dimx dx len l "},
    {"width", PCT_LENGTH,
     " width breite breadth largeur ancho breedte larghezza 宽 宽度 寬 sizey ysize dimy dy wid w b "},
    {"height", PCT_LENGTH, " height höhe hoehe hohe hauteur alto hoogte altezza 高 高度 sizez zsize dimz dz hgt ht h "},
    {"dimensions", PCT_LENGTH, " dimensions dimension dims lxwxh lwh lxbxh abmessungen maße 尺寸 size "},
    {"x", PCT_LENGTH, " x "},
    {"y", PCT_LENGTH, " y "},
    {"z", PCT_LENGTH, " z "},
    {"depth", PCT_LENGTH, " depth tiefe profondeur 深 深度 d t "},
    {"weight", PCT_WEIGHT,
     " weight grossweight weightgross mass masse gewicht bruttogewicht poids peso 重量 毛重 质量 wgt wt "},
    {"max_load", PCT_WEIGHT, " maxload maximumload loadlimit maxstackweight maxtopload loadcapacity traglast 承重 "},
    {"quantity", PCT_PLAIN,
     " quantity qty anzahl menge stück stückzahl quantité cantidad aantal 数量 件数 cases count pcs pieces "
     "boxes cartons numcases numbercases nocases numboxes numberboxes qnty amount "},
    {"density", PCT_PLAIN, " density "},
    {"bin", PCT_PLAIN, " " PCT_ORDER_NUMBER_HEADING " episode bin "},
    {"step", PCT_PLAIN, " step "},
    {"orientations", PCT_PLAIN, " orientations orientation rotations "},
    {"upright", PCT_PLAIN, " upright keepupright thissideup thiswayup aufrecht "},
    {"unit", PCT_PLAIN, " lengthunit dimensionsunit dimensionunit sizeunit unitslength unit units uom einheit 单位 "},
    {"weight_unit", PCT_PLAIN, " weightunit massunit unitsweight weightuom "},
    {"category", PCT_PLAIN, " category kategorie warengruppe catégorie categoría categorie 类别 aisle isle "},
    {"id", PCT_PLAIN,
     " id sku artikelnummer artikelnr article artikel code 编号 name bezeichnung 名称 label item product box "
     "carton case description "},
};

/* Words that add nothing to a heading, and words that make it about something else than one box. */
static const char fillers[] =
    " product item box case carton package parcel outer external unit each per of in the order "
    "ordered dimensions dimension size dims value ";
static const char others[] = " total sum pallet bin container max maximum min inner tare volumetric layer stock price ";

const char *pct_role_name(pct_role role) {
    return roles[role].name;
}

pct_dimension pct_role_dimension(pct_role role) {
    return roles[role].dimension;
}

/* Where the word stands in a list of them, or -1. */
static int place_in(const char *list, const char *word) {
    char padded[140];
    snprintf(padded, sizeof padded, " %.128s ", word);
    const char *found = *word ? strstr(list, padded) : NULL;
    return found ? (int)(found - list) : -1;
}

typedef struct {
    char at[MOST_WORDS][32];
    int count;
    const pct_unit *unit;
} words;

static bool is_upper(char c) {
    return c >= 'A' && c <= 'Z';
}

static bool is_lower(char c) {
    return c >= 'a' && c <= 'z';
}

static int separator_length(const char *text) {
    static const char *const wide[] = {"（", "）", "【", "】", "：", "×"};
    for (int i = 0; i < PCT_COUNT(wide); i++)
        if (strncmp(text, wide[i], strlen(wide[i])) == 0)
            return (int)strlen(wide[i]);
    const bool is_ascii_letter = is_upper(*text) || is_lower(*text) || (*text >= '0' && *text <= '9');
    return *text && (unsigned char)*text < 0x80 ? !is_ascii_letter : pct_blank_length(text);
}

/* Lower-cases ASCII and Latin-1, and joins a vowel to a diaeresis that follows it. Returns the bytes that it took. */
static int fold_letter(char *word, int *length, const char *text) {
    const unsigned char next = text[1];
    if (strncmp(text + 1, "\u0308", 2) == 0 && strchr("aouAOU", *text)) {
        memcpy(word + *length, (*text | 32) == 'a' ? "ä" : (*text | 32) == 'o' ? "ö" : "ü", 3);
        *length += 2;
        return 3;
    }
    word[(*length)++] = (char)(is_upper(*text) ? *text | 32 : *text);
    if ((unsigned char)*text != 0xC3 || !next)
        return 1;
    word[(*length)++] = (char)(next < 0x9F ? next + 32 : next);
    return 2;
}

/* Splits at punctuation and inside camelCase, and takes out the last word that is a unit. */
static words words_of(const char *text) {
    words w = {0};
    for (int length = 0; *text && w.count < MOST_WORDS;) {
        const int skipped = separator_length(text);
        text += skipped ? skipped : fold_letter(w.at[w.count], &length, text);
        const bool hump = !skipped && is_lower(text[-1]) && is_upper(*text);
        if (length > 0 && (skipped || hump || !*text || length > 26)) {
            w.count++;
            length = 0;
        }
    }
    for (int i = w.count - 1; i >= 0 && w.count > 1 && !w.unit; i--)
        if ((w.unit = pct_unit_named(w.at[i], strlen(w.at[i]))))
            memmove(w.at[i], w.at[i] + sizeof w.at[i], (--w.count - i) * sizeof w.at[i]);
    return w;
}

typedef struct {
    int role, rank; /* The role is -1 for none. A lower rank is a better claim. */
} claim;

static claim claim_of_word(const char *word, int rank) {
    for (int role = 0; role < PCT_ROLES; role++)
        if (place_in(roles[role].aliases, word) >= 0)
            return (claim){role, rank + place_in(roles[role].aliases, word)};
    return (claim){-1, 0};
}

static claim claim_of(const words *w) {
    char all[MOST_WORDS * 32] = "", meaningful[MOST_WORDS * 32] = "";
    bool is_other = false;
    for (int i = 0; i < w->count; i++) {
        pct_copy_string(all + strlen(all), sizeof w->at[i], w->at[i]);
        if (place_in(fillers, w->at[i]) < 0)
            pct_copy_string(meaningful + strlen(meaningful), sizeof w->at[i], w->at[i]);
        is_other |= place_in(others, w->at[i]) >= 0;
    }
    claim c = claim_of_word(all, 0);
    c = c.role < 0 ? claim_of_word(meaningful, 0) : c;
    /* "Shipping weight" is a weight, if no column has a better claim. "Length (yd)" is no length that we can read. */
    for (int i = 0; i < w->count && c.role < 0 && !is_other; i++) {
        const claim part = claim_of_word(w->at[i], WEAK);
        const bool is_last = i == w->count - 1 && strlen(w->at[i]) > 2;
        const bool counts = pct_same(w->at[i], "qty") || pct_same(w->at[i], "quantity");
        if (counts || pct_same(w->at[i], "sku") ||
            (is_last && (part.role <= PCT_ROLE_WEIGHT || part.role == PCT_ROLE_ID)))
            c = part;
    }
    if (c.role < 0 && w->count == 1 && place_in(" kg kgs lb lbs ", w->at[0]) >= 0)
        c = (claim){PCT_ROLE_WEIGHT, WEAK};
    return c;
}

static bool applies(claim c, const char *text, pct_reading reading) {
    if (c.role == PCT_ROLE_GROUP)
        return reading != PCT_READ_ORDER || pct_same(text, PCT_ORDER_NUMBER_HEADING);
    if (c.role == PCT_ROLE_STEP || c.role == PCT_ROLE_DENSITY)
        return reading == (c.role == PCT_ROLE_STEP ? PCT_READ_PLAN : PCT_READ_EPISODES);
    return c.role >= 0;
}

static void clear_columns(pct_columns_found *columns) {
    *columns = (pct_columns_found){0};
    for (int role = 0; role < PCT_ROLES; role++)
        columns->column[role] = columns->rival[role] = -1;
}

/* Returns whether the heading means anything. */
static bool add_heading(pct_columns_found *columns, int ranks[PCT_ROLES], int column, const char *text,
                        pct_reading reading) {
    const words w = words_of(text);
    const claim c = claim_of(&w);
    PCT_TRY(applies(c, text, reading));
    if (columns->column[c.role] >= 0 && c.rank >= ranks[c.role]) {
        if (c.rank == ranks[c.role] && c.role != PCT_ROLE_ID)
            columns->rival[c.role] = column;
        return true;
    }
    const pct_unit *unit = w.unit                      ? w.unit
                           : c.role == PCT_ROLE_WEIGHT ? pct_unit_named(w.at[0], strlen(w.at[0]))
                                                       : NULL;
    columns->count += columns->column[c.role] < 0;
    columns->column[c.role] = column;
    columns->rival[c.role] = -1;
    columns->unit[c.role] = unit ? unit : strchr(text, '"') ? pct_unit_named("in", 2) : NULL;
    ranks[c.role] = c.rank;
    return true;
}

static void move_role(pct_columns_found *c, pct_role to, pct_role from) {
    c->column[to] = c->column[from];
    c->rival[to] = c->rival[from];
    c->unit[to] = c->unit[from];
    c->column[from] = c->rival[from] = -1;
}

static void settle_sizes(pct_columns_found *c, pct_reading reading) {
    const int *at = c->column;
    const int named = (at[PCT_ROLE_LENGTH] >= 0) + (at[PCT_ROLE_WIDTH] >= 0) + (at[PCT_ROLE_HEIGHT] >= 0);
    for (int axis = 0; axis < 3; axis++) {
        if (named == 2 && at[axis] < 0)
            move_role(c, axis, PCT_ROLE_DEPTH);
        if (named == 0 && at[PCT_ROLE_SIZE] < 0 && reading != PCT_READ_PLAN)
            move_role(c, axis, PCT_ROLE_X + axis);
        if (reading != PCT_READ_PLAN)
            c->column[PCT_ROLE_X + axis] = c->rival[PCT_ROLE_X + axis] = -1;
    }
    c->column[PCT_ROLE_DEPTH] = c->rival[PCT_ROLE_DEPTH] = -1;
    const bool has_three = at[PCT_ROLE_LENGTH] >= 0 && at[PCT_ROLE_WIDTH] >= 0 && at[PCT_ROLE_HEIGHT] >= 0;
    if (has_three)
        c->column[PCT_ROLE_SIZE] = c->rival[PCT_ROLE_SIZE] = -1;
    c->has_sizes = has_three || (named == 0 && at[PCT_ROLE_SIZE] >= 0);
}

static bool is_number(const char *text, pct_dimension dimension) {
    return pct_parse_quantity(&(pct_quantity){0}, text, dimension, PCT_MARK_POINT, &(pct_error){0});
}

static bool is_size(const char *text) {
    return pct_parse_size((pct_quantity[3]){{0}}, text, PCT_MARK_POINT, &(pct_error){0});
}

bool pct_looks_like_box(const pct_sheet *sheet, const pct_sheet_row *row) {
    int numbers = 0;
    for (int i = 0; i < row->count; i++) {
        const char *text = pct_sheet_text(sheet, &sheet->cells.at[row->first + i]);
        numbers += is_size(text) ? 3 : is_number(text, PCT_LENGTH);
    }
    return numbers >= 3;
}

int pct_find_header(pct_columns_found *columns, const pct_sheet *sheet, pct_reading reading) {
    int best = -1;
    clear_columns(columns);
    for (int r = 0; r < sheet->rows.count && r < ROWS_ABOVE_HEADER; r++) {
        const pct_sheet_row *row = &sheet->rows.at[r];
        pct_columns_found found;
        int ranks[PCT_ROLES] = {0};
        clear_columns(&found);
        for (const pct_sheet_cell *cell = sheet->cells.at + row->first;
             cell < sheet->cells.at + row->first + row->count; cell++)
            add_heading(&found, ranks, cell->column, pct_sheet_text(sheet, cell), reading);
        settle_sizes(&found, reading);
        /* A title such as "Box dimensions" is a header only if nothing below it is. */
        const int merit = found.count + (found.has_sizes ? PCT_ROLES : 0);
        if (merit >= 2 && merit > columns->count + (columns->has_sizes ? PCT_ROLES : 0) &&
            !pct_looks_like_box(sheet, row)) {
            *columns = found;
            best = r;
        }
        if (columns->has_sizes && pct_looks_like_box(sheet, row))
            break;
    }
    return best;
}

bool pct_columns_from_list(pct_columns_found *columns, const char *list, pct_reading reading, pct_error *error) {
    int ranks[PCT_ROLES] = {0};
    clear_columns(columns);
    for (int column = 0; *list; column++) {
        char heading[64];
        const size_t length = strcspn(list, ",");
        pct_copy_string(heading, PCT_MIN(sizeof heading, length + 1), list);
        if (*heading && !pct_same(heading, "-") && !add_heading(columns, ranks, column, heading, reading))
            return PCT_REFUSE(error, "--columns: unknown column '%s'; write - for one to ignore", heading);
        list += length + (list[length] == ',');
    }
    settle_sizes(columns, reading);
    return columns->has_sizes || PCT_REFUSE(error, "--columns must name a length, a width and a height");
}

bool pct_columns_from_values(pct_columns_found *columns, const pct_sheet *sheet, const pct_sheet_row *row,
                             pct_error *error) {
    int lengths = 0;
    clear_columns(columns);
    for (const pct_sheet_cell *cell = sheet->cells.at + row->first; cell < sheet->cells.at + row->first + row->count;
         cell++) {
        const char *text = pct_sheet_text(sheet, cell);
        const bool size = is_size(text), length = is_number(text, PCT_LENGTH);
        const int role = size                          ? PCT_ROLE_SIZE
                         : length                      ? PCT_MIN(lengths, PCT_ROLE_HEIGHT)
                         : is_number(text, PCT_WEIGHT) ? PCT_ROLE_WEIGHT
                                                       : PCT_ROLE_ID;
        lengths += size ? 3 : length;
        if (columns->column[role] < 0)
            columns->column[role] = cell->column;
    }
    columns->has_sizes = lengths == 3;
    return columns->has_sizes ||
           PCT_REFUSE(error,
                      "there is no header that names a length, a width and a height, and %d numbers could mean "
                      "several things; name them, as in --columns id,length,width,height,weight,quantity",
                      lengths);
}
