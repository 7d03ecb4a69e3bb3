/* This file reads PLY, as text or binary. Only the vertices' positions count, but all is read, so that a file cut short
 * is noticed. */
#include "common/depth/frame.h"

#include "common/base/numbers.h"

#include <stdio.h>

enum { MOST_PROPERTIES = 256, MOST_ELEMENTS = 16, MOST_ROWS = 50000000, LONGEST_LINE = 200 };

static const struct type {
    const char *name, *alias;
    int size;
    char kind;
} types[] = {{"char", "int8", 1, 'i'},     {"uchar", "uint8", 1, 'u'},   {"short", "int16", 2, 'i'},
             {"ushort", "uint16", 2, 'u'}, {"int", "int32", 4, 'i'},     {"uint", "uint32", 4, 'u'},
             {"float", "float32", 4, 'f'}, {"double", "float64", 8, 'f'}};

typedef struct {
    const struct type *type, *length; /* Only a list has the second. */
    int axis;                         /* It is -1 unless it is a vertex's x, y or z. */
} property;

typedef struct {
    int rows, first, count;
    bool is_vertex;
} element;

typedef struct {
    const uint8_t *at, *end;
    enum { UNKNOWN, TEXT, LITTLE, BIG } format;
    int element_count, property_count;
    element elements[MOST_ELEMENTS];
    property properties[MOST_PROPERTIES];
    unsigned axes; /* This has a bit for each that the vertices have. */
    int points, outside;
} reader;

static const struct type *type_named(const char *name) {
    for (int i = 0; i < PCT_COUNT(types); i++)
        if (pct_same(name, types[i].name) || pct_same(name, types[i].alias))
            return &types[i];
    return NULL;
}

static bool add_property(reader *r, char words[][32]) {
    PCT_TRY(r->element_count > 0 && r->property_count < MOST_PROPERTIES);
    element *e = &r->elements[r->element_count - 1];
    const bool is_list = pct_same(words[1], "list");
    const bool is_axis = e->is_vertex && !is_list && strlen(words[2]) == 1 && *words[2] >= 'x' && *words[2] <= 'z';
    const property p = {type_named(words[is_list ? 3 : 1]), is_list ? type_named(words[2]) : NULL,
                        is_axis ? *words[2] - 'x' : -1};
    r->axes |= is_axis ? 1U << p.axis : 0;
    r->properties[r->property_count++] = p;
    e->count++;
    return p.type && (!is_list || p.length);
}

static bool take_header_line(reader *r, char words[][32]) {
    if (pct_same(words[0], "format"))
        r->format = pct_same(words[1], "ascii")                  ? TEXT
                    : pct_same(words[1], "binary_little_endian") ? LITTLE
                    : pct_same(words[1], "binary_big_endian")    ? BIG
                                                                 : UNKNOWN;
    if (pct_same(words[0], "element")) {
        char *end;
        const long rows = strtol(words[2], &end, 10);
        PCT_TRY(end > words[2] && rows >= 0 && rows <= MOST_ROWS && r->element_count < MOST_ELEMENTS);
        r->elements[r->element_count++] = (element){(int)rows, r->property_count, 0, pct_same(words[1], "vertex")};
    }
    return !pct_same(words[0], "property") || add_property(r, words);
}

static bool read_header(reader *r, pct_error *error) {
    for (int number = 1;; number++) {
        const size_t length = strcspn((const char *)r->at, "\r\n");
        if (r->at + length >= r->end || !r->at[length])
            return PCT_REFUSE(error, "the PLY is cut short in its header");
        char line[LONGEST_LINE], words[4][32] = {""};
        pct_copy_string(line, PCT_MIN(sizeof line, length + 1), (const char *)r->at);
        r->at += length + 1 + (r->at[length] == '\r' && r->at[length + 1] == '\n');
        (void)sscanf(line, "%31s %31s %31s %31s", words[0], words[1], words[2], words[3]);
        if (pct_same(words[0], "end_header"))
            return (r->format != UNKNOWN && r->axes == 7) ||
                   PCT_REFUSE(error, "the PLY has no known format, or no vertices with x, y and z");
        if (!take_header_line(r, words))
            return PCT_REFUSE(
                error, "line %d of the PLY is damaged, or is past the limit of %d elements, %d properties and %d rows",
                number, MOST_ELEMENTS, MOST_PROPERTIES, MOST_ROWS);
    }
}

static bool read_number(double *value, reader *r, const struct type *type) {
    if (r->format == TEXT) {
        char *end;
        *value = pct_scan_number((const char *)r->at, &end);
        PCT_TRY((const uint8_t *)end > r->at);
        r->at = (const uint8_t *)end;
        return true;
    }
    PCT_TRY(r->end - r->at >= type->size);
    uint64_t bits = 0;
    for (int i = 0; i < type->size; i++)
        bits = bits << 8 | r->at[r->format == BIG ? i : type->size - 1 - i];
    r->at += type->size;
    const union {
        uint32_t bits;
        float value;
    } single = {(uint32_t)bits};
    const union {
        uint64_t bits;
        double value;
    } twice = {bits};
    const double range = ldexp(1, 8 * type->size), whole = (double)bits;
    *value = type->kind != 'f' ? whole - (type->kind == 'i' && 2 * whole >= range ? range : 0)
             : type->size == 4 ? single.value
                               : twice.value;
    return true;
}

/* RealSense negates y and z. No camera sees at 20 mm or at 20 m, so size tells metres from millimetres. */
static void project(pct_frame *frame, reader *r, const double p[3]) {
    const pct_camera *c = &frame->camera;
    const double z = fabs(p[2]), u = round(c->cx + c->fx * p[0] / z), v = round(c->cy + c->fy * p[1] / p[2]);
    if (!(z > 0 && z < 1e6 && isfinite(u + v)))
        return;
    r->points++;
    if (u < 0 || v < 0 || u >= c->width || v >= c->height) {
        r->outside++;
        return;
    }
    float *depth = &frame->depth.at[(int)v * c->width + (int)u];
    const float own = (float)(z < 20 ? 1000 * z : z);
    *depth = *depth > 0 ? PCT_MIN(*depth, own) : own;
}

static bool read_row(pct_frame *frame, reader *r, const element *e) {
    double point[3] = {0};
    for (const property *p = r->properties + e->first; p < r->properties + e->first + e->count; p++) {
        double length = 1, value = 0;
        PCT_TRY(!p->length || (read_number(&length, r, p->length) && length >= 0 && length <= MOST_ROWS));
        for (int i = 0; i < (int)length; i++)
            PCT_TRY(read_number(&value, r, p->type));
        if (p->axis >= 0)
            point[p->axis] = value;
    }
    if (e->is_vertex)
        project(frame, r, point);
    return true;
}

bool pct_frame_from_ply(pct_frame *frame, const uint8_t *bytes, size_t size, pct_error *error) {
    reader r = {bytes, bytes + size};
    PCT_TRY(read_header(&r, error));
    for (const element *e = r.elements; e < r.elements + r.element_count; e++)
        for (int row = 0; e->count > 0 && row < e->rows; row++)
            if (!read_row(frame, &r, e))
                return PCT_REFUSE(error, "the PLY is cut short or damaged, at %s %d of %d",
                                  e->is_vertex ? "vertex" : "row", row + 1, e->rows);
    /* Through a pinhole, a wide lens sees well past the frame. */
    return r.outside <= r.points / (frame->camera.has_lens ? 2 : 10) ||
           PCT_REFUSE(error,
                      "%d of the %d points lie outside the camera's frame of %d x %d; is "
                      "it of another size, or another camera?",
                      r.outside, r.points, frame->camera.width, frame->camera.height);
}
