#include "common/depth/camera.h"

#include "common/base/file.h"
#include "common/base/numbers.h"
#include "common/orders/sheet.h"

#include <jansson.h>
#include <strings.h>

enum { WIDTH, HEIGHT, FX, FY, CX, CY, SCALE, LENS, VALUES = LENS + PCT_LENS_TERMS, MOST_NUMBERS = 16 };

static const char *const names[VALUES][3] = {{"width", "Resolution x", "image_width"},
                                             {"height", "Resolution y", "image_height"},
                                             {"fx"},
                                             {"fy"},
                                             {"cx", "ppx"},
                                             {"cy", "ppy"},
                                             {"depth_scale", "depth_units"},
                                             {"k1"},
                                             {"k2"},
                                             {"p1"},
                                             {"p2"},
                                             {"k3"},
                                             {"k4"},
                                             {"k5"},
                                             {"k6"}};
static const char *const matrix_keys[] = {"intrinsic_matrix", "camera_matrix", "k", NULL};
static const char *const lens_keys[] = {"coeffs", "d", "distortion_coefficients", "dist_coeffs", "distortion", NULL};
static const char *const model_keys[] = {"model", "distortion_model", NULL};

static bool is_among(const char *key, const char *const *keys, int most) {
    for (int i = 0; i < most && keys[i]; i++)
        if (strcasecmp(key, keys[i]) == 0)
            return true;
    return false;
}

/* This holds what a camera's file says, in whichever form. */
typedef struct {
    double values[VALUES];
    char model[40];
    bool has_further_terms; /* They are past those of OpenCV's rational model. */
} description;

static void take(description *d, const char *key, double value) {
    for (int i = 0; i < VALUES; i++)
        if (is_among(key, names[i], PCT_COUNT(names[i])))
            d->values[i] = value;
}

static void take_list(description *d, const char *key, const double *m, int count) {
    if (count == 9 && is_among(key, matrix_keys, INT32_MAX)) {
        const bool by_rows = m[6] == 0 && m[7] == 0;
        d->values[FX] = m[0];
        d->values[FY] = m[4];
        d->values[CX] = m[by_rows ? 2 : 6];
        d->values[CY] = m[by_rows ? 5 : 7];
    }
    for (int i = 0; i < count && is_among(key, lens_keys, INT32_MAX); i++)
        if (i < PCT_LENS_TERMS)
            d->values[LENS + i] = m[i];
        else
            d->has_further_terms |= m[i] != 0;
}

/* A list of YAML is in brackets, or has a dash before each number. Gives how many numbers it has. */
static int scan_list(double numbers[MOST_NUMBERS], const char *text) {
    int count = 0;
    for (char *end; count < MOST_NUMBERS; text = end) {
        text += strspn(text, "[, \t\n");
        text += strncmp(text, "- ", 2) == 0 ? 2 : 0;
        numbers[count] = pct_scan_number(text, &end);
        if (end == text)
            break;
        count++;
    }
    return count;
}

/* Each line is a key and a value. In YAML, an indented key belongs to the one above, and only its `data` counts. */
static void read_rows(description *d, char *text) {
    char section[40] = "";
    for (char *line = text, *next; *line; line = next) {
        next = line + strcspn(line, "\n");
        next += *next == '\n';
        const bool is_indented = *line == ' ' && *section;
        char *key = line + strspn(line, "\" "), *value = key + strcspn(key, ",;:\t\n");
        if (*value == '\n' || !*value)
            continue;
        const bool is_yaml = *value == ':';
        *value++ = '\0';
        key[strcspn(key, "\"")] = '\0';
        value += strspn(value, "\"' ");
        if (!is_indented)
            pct_copy_string(section, sizeof section, is_yaml && *value == '\n' ? key : "");
        double numbers[MOST_NUMBERS];
        if (!is_indented || pct_same(key, "data"))
            take_list(d, is_indented ? section : key, numbers, scan_list(numbers, value));
        if (is_indented && (pct_same(section, "roi") || pct_same(section, "header")))
            continue;
        if (is_among(key, model_keys, INT32_MAX))
            pct_copy_string(d->model, PCT_MIN(sizeof d->model, strcspn(value, "\"'\n") + 1), value);
        char *comma = value + strspn(value, "-0123456789");
        *comma = (char)(*comma == ',' ? '.' : *comma);
        char *end = value;
        const double number = *value == '\n' ? NAN : pct_scan_number(value, &end);
        take(d, key, end > value ? number : NAN);
    }
}

/* This reads a list, or a list of rows. It gives how many numbers there are, or 0 if there are too many or one is no
 * number. */
static int flatten(double numbers[16], const json_t *list) {
    int count = 0;
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *row = json_array_get(list, i);
        for (size_t k = 0; k < (json_is_array(row) ? json_array_size(row) : 1); k++) {
            const json_t *number = json_is_array(row) ? json_array_get(row, k) : row;
            if (count == 16 || !json_is_number(number))
                return 0;
            numbers[count++] = json_number_value(number);
        }
    }
    return count;
}

static void read_members(description *d, json_t *object) {
    const char *key;
    json_t *member;
    json_object_foreach(object, key, member) {
        double numbers[MOST_NUMBERS];
        const json_t *data = json_object_get(member, "data");
        take(d, key, json_is_number(member) ? json_number_value(member) : NAN);
        take_list(d, key, numbers, flatten(numbers, data ? data : member));
        if (json_is_string(member) && is_among(key, model_keys, INT32_MAX))
            pct_copy_string(d->model, sizeof d->model, json_string_value(member));
    }
}

static bool is_rigid(const pct_pose *pose) {
    for (int i = 0; i < 3; i++) {
        const pct_vector off =
            pct_along(pose->axes[i], -1, pct_cross(pose->axes[(i + 1) % 3], pose->axes[(i + 2) % 3]));
        PCT_TRY(pct_inner(off, off) < 1e-4 && fabs(pct_inner(pose->axes[i], pose->axes[i]) - 1) < 0.01);
    }
    return pct_inner(pose->origin, pose->origin) < 1e12;
}

static bool read_pose(pct_camera *camera, const json_t *object, pct_error *error) {
    const json_t *pose = json_object_get(object, "pose"), *given = pose ? pose : json_object_get(object, "extrinsic");
    if (!given)
        return true;
    double m[16];
    const int count = flatten(m, given), row = pose ? 4 : 1, column = pose ? 1 : 4;
    if (count != 16 && !(pose && count == 12))
        return PCT_REFUSE(error, "the %s must be a matrix of 4 x 4 numbers", pose ? "pose" : "extrinsic");
    for (int i = 0; i < 4; i++)
        *(i < 3 ? &camera->pose.axes[i] : &camera->pose.origin) =
            (pct_vector){m[i * column], m[i * column + row], m[i * column + 2 * row]};
    if (!is_rigid(&camera->pose))
        return PCT_REFUSE(error, "the %s is not a rotation and a shift", pose ? "pose" : "extrinsic");
    const double distance = sqrt(pct_inner(camera->pose.origin, camera->pose.origin));
    if (!pose) /* Open3D works in metres, as a rule, and no camera is 20 mm from the bin's corner. */
        camera->pose.origin = pct_scaled(camera->pose.origin, distance < 20 ? 1000 : 1);
    camera->pose = pose ? camera->pose : pct_inverse(&camera->pose);
    camera->has_pose = distance > 0;
    return true;
}

static bool read_json(pct_camera *camera, description *d, const char *text, pct_error *error) {
    json_error_t fault;
    json_t *object = json_loads(text, JSON_DECODE_INT_AS_REAL, &fault);
    if (!object)
        return PCT_REFUSE(error, "line %d is not valid JSON: %s", fault.line, fault.text);
    read_members(d, json_object_get(object, "distortion"));
    read_members(d, json_object_get(object, "intrinsic"));
    read_members(d, json_object_get(object, "intrinsics"));
    read_members(d, object);
    const bool ok = read_pose(camera, object, error);
    json_decref(object);
    return ok;
}

static bool adopt_lens(pct_camera *c, const description *d, pct_error *error) {
    static const char *const other_models[] = {"inverse", "fisheye", "equidistant", "kannala", "theta"};
    for (int i = 0; i < PCT_LENS_TERMS; i++) {
        c->lens[i] = d->values[LENS + i];
        c->has_lens |= c->lens[i] != 0;
        if (!(fabs(c->lens[i]) <= 1e3))
            return PCT_REFUSE(error, "the camera's %s must be a number from -1000 to 1000", names[LENS + i][0]);
    }
    bool is_other = d->has_further_terms;
    for (int i = 0; i < PCT_COUNT(other_models); i++)
        is_other |= c->has_lens && strcasestr(d->model, other_models[i]);
    return !is_other || PCT_REFUSE(error,
                                   "the lens is of a model that pct lacks (%s); give frames that the camera has "
                                   "rectified, and their intrinsics",
                                   *d->model ? d->model : "over 8 coefficients");
}

/* Open3D gives the units in a metre, Orbbec the millimetres in a unit, and RealSense the metres in a unit. */
static double unit_of(double scale) {
    const double least_millimetres = 0.02;
    return scale > 1 ? 1000 / scale : scale >= least_millimetres ? scale : 1000 * scale;
}

static bool adopt(pct_camera *c, description *d, pct_error *error) {
    double *values = d->values;
    c->assumes_unit = values[SCALE] == INFINITY;
    values[SCALE] = c->assumes_unit ? 1 : values[SCALE];
    static const double least[VALUES] = {16, 16, 10, 10, -1e5, -1e5, 1e-7},
                        most[VALUES] = {PCT_WIDEST_FRAME, PCT_WIDEST_FRAME, 1e6, 1e6, 1e5, 1e5, 1e7};
    for (int i = 0; i < LENS; i++) {
        if (isnan(values[i]))
            return PCT_REFUSE(error, "the camera's %s is missing, or is no number", names[i][0]);
        if (values[i] < least[i] || values[i] > most[i] || (i <= HEIGHT && values[i] != floor(values[i])))
            return PCT_REFUSE(error, "the camera's %s must be from %g to %g, not %g", names[i][0], least[i], most[i],
                              values[i]);
    }
    c->width = (int)values[WIDTH];
    c->height = (int)values[HEIGHT];
    c->fx = values[FX];
    c->fy = values[FY];
    c->cx = values[CX];
    c->cy = values[CY];
    c->unit = unit_of(values[SCALE]);
    return adopt_lens(c, d, error);
}

bool pct_camera_parse(pct_camera *camera, const char *bytes, size_t size, pct_error *error) {
    description d = {.values = {NAN, NAN, NAN, NAN, NAN, NAN, [SCALE] = INFINITY}};
    pct_text text = {0};
    *camera = (pct_camera){0};
    bool ok = pct_decode_text(&text, bytes, size, NULL, error);
    if (ok && pct_looks_like_json(text.at))
        ok = read_json(camera, &d, text.at, error);
    else if (ok)
        read_rows(&d, text.at);
    PCT_FREE(text);
    return ok && adopt(camera, &d, error);
}

bool pct_camera_read(pct_camera *camera, const char *path, pct_error *error) {
    pct_text file = {0};
    const bool ok =
        pct_file_read(&file, path, 1, error) &&
        (pct_camera_parse(camera, pct_text_string(&file), file.count, error) || PCT_WHERE(error, "%s", path));
    PCT_FREE(file);
    return ok;
}

void pct_camera_write(pct_text *out, const pct_camera *c) {
    const pct_vector *a = c->pose.axes, at = c->pose.origin;
    pct_text_format(
        out,
        "{\"width\":%d,\"height\":%d,\"intrinsic_matrix\":[%.10g,0,0,0,%.10g,0,%.10g,%.10g,1],\"depth_scale\":%.10g,\n",
        c->width, c->height, c->fx, c->fy, c->cx, c->cy, 1000 / c->unit);
    for (int i = 0; c->has_lens && i < PCT_LENS_TERMS; i++)
        pct_text_format(out, "%s%.10g%s", i ? "," : " \"coeffs\":[", c->lens[i], i == PCT_LENS_TERMS - 1 ? "],\n" : "");
    pct_text_format(out, " \"pose\":[[%.7f,%.7f,%.7f,%.2f],[%.7f,%.7f,%.7f,%.2f],[%.7f,%.7f,%.7f,%.2f],[0,0,0,1]]}\n",
                    a[0].x, a[1].x, a[2].x, at.x, a[0].y, a[1].y, a[2].y, at.y, a[0].z, a[1].z, a[2].z, at.z);
}

pct_pose pct_inverse(const pct_pose *pose) {
    const pct_vector *a = pose->axes;
    pct_pose inverse = {{{a[0].x, a[1].x, a[2].x}, {a[0].y, a[1].y, a[2].y}, {a[0].z, a[1].z, a[2].z}}};
    inverse.origin = pct_scaled(pct_rotated(&inverse, pose->origin), -1);
    return inverse;
}

pct_vector pct_through_lens(const pct_camera *c, pct_vector ray) {
    const double *k = c->lens, p1 = k[2], p2 = k[3], x = ray.x, y = ray.y, r2 = x * x + y * y;
    const double radial = (1 + r2 * (k[0] + r2 * (k[1] + r2 * k[4]))) / (1 + r2 * (k[5] + r2 * (k[6] + r2 * k[7])));
    return (pct_vector){x * radial + 2 * p1 * x * y + p2 * (r2 + 2 * x * x),
                        y * radial + p1 * (r2 + 2 * y * y) + 2 * p2 * x * y, 1};
}

pct_vector pct_project(const pct_camera *c, const pct_pose *pose, pct_vector point) {
    const pct_vector p = pct_along(point, -1, pose->origin);
    const double depth = pct_inner(p, pose->axes[2]);
    return (pct_vector){c->cx + c->fx * pct_inner(p, pose->axes[0]) / depth,
                        c->cy + c->fy * pct_inner(p, pose->axes[1]) / depth, depth};
}

pct_window pct_window_around(const pct_camera *c, const pct_pose *pose, pct_vector low, pct_vector high) {
    double u0 = c->width, v0 = c->height, u1 = 0, v1 = 0;
    for (int i = 0; i < 8; i++) {
        const pct_vector p =
            pct_project(c, pose, (pct_vector){i & 1 ? high.x : low.x, i & 2 ? high.y : low.y, i & 4 ? high.z : low.z});
        if (!(p.z > 1))
            return (pct_window){0, 0, c->width, c->height};
        u0 = fmin(u0, p.x), v0 = fmin(v0, p.y), u1 = fmax(u1, p.x + 1), v1 = fmax(v1, p.y + 1);
    }
    return (pct_window){(int)fmax(u0, 0), (int)fmax(v0, 0), (int)fmin(u1, c->width), (int)fmin(v1, c->height)};
}
