#include "common/depth/camera.h"

#include "common/base/file.h"
#include "common/base/numbers.h"
#include "common/orders/sheet.h"

#include <jansson.h>
#include <strings.h>

enum { WIDTH, HEIGHT, FX, FY, CX, CY, SCALE, VALUES };

static const char *const names[VALUES][2] = {
    {"width", "Resolution x"},     {"height", "Resolution y"}, {"fx", "fx"}, {"fy", "fy"}, {"cx", "ppx"}, {"cy", "ppy"},
    {"depth_scale", "depth_units"}};

static void take(double values[VALUES], const char *key, double value) {
    for (int i = 0; i < VALUES; i++)
        if (strcasecmp(key, names[i][0]) == 0 || strcasecmp(key, names[i][1]) == 0)
            values[i] = value;
}

static void read_rows(double values[VALUES], char *text) {
    for (char *line; (line = strsep(&text, "\n"));) {
        char *key = strsep(&line, ",;:\t"), *end;
        if (!line)
            continue;
        key += strspn(key, "\" ");
        key[strcspn(key, "\"")] = 0;
        line += strspn(line, "\" ");
        char *comma = line + strspn(line, "0123456789");
        *comma = (char)(*comma == ',' ? '.' : *comma);
        const double value = pct_scan_number(line, &end);
        take(values, key, end > line ? value : NAN);
    }
}

/* Of a list, or of a list of rows. Gives how many there are, or 0 if there are too many or one is no number. */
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

static void read_members(double values[VALUES], json_t *object) {
    const char *key;
    json_t *member;
    json_object_foreach(object, key, member) {
        take(values, key, json_is_number(member) ? json_number_value(member) : NAN);
    }
    double m[16];
    if (flatten(m, json_object_get(object, "intrinsic_matrix")) != 9)
        return;
    const bool by_rows = m[6] == 0 && m[7] == 0;
    values[FX] = m[0];
    values[FY] = m[4];
    values[CX] = m[by_rows ? 2 : 6];
    values[CY] = m[by_rows ? 5 : 7];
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

static bool read_json(pct_camera *camera, double values[VALUES], const char *text, pct_error *error) {
    json_error_t fault;
    json_t *object = json_loads(text, JSON_DECODE_INT_AS_REAL, &fault);
    if (!object)
        return PCT_REFUSE(error, "line %d is not valid JSON: %s", fault.line, fault.text);
    read_members(values, json_object_get(object, "intrinsic"));
    read_members(values, json_object_get(object, "intrinsics"));
    read_members(values, object);
    const bool ok = read_pose(camera, object, error);
    json_decref(object);
    return ok;
}

static bool adopt(pct_camera *c, const double values[VALUES], pct_error *error) {
    static const double least[VALUES] = {16, 16, 10, 10, -1e5, -1e5, 1e-7},
                        most[VALUES] = {PCT_WIDEST_FRAME, PCT_WIDEST_FRAME, 1e6, 1e6, 1e5, 1e5, 1e7};
    for (int i = 0; i < VALUES; i++) {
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
    /* Open3D gives the units in a metre, and RealSense the metres in a unit. */
    c->unit = values[SCALE] > 1 ? 1000 / values[SCALE] : 1000 * values[SCALE];
    return true;
}

bool pct_camera_parse(pct_camera *camera, const char *bytes, size_t size, pct_error *error) {
    double values[VALUES] = {NAN, NAN, NAN, NAN, NAN, NAN, 1000};
    pct_text text = {0};
    *camera = (pct_camera){0};
    bool ok = pct_decode_text(&text, bytes, size, NULL, error);
    if (ok && pct_looks_like_json(text.at))
        ok = read_json(camera, values, text.at, error);
    else if (ok)
        read_rows(values, text.at);
    PCT_FREE(text);
    return ok && adopt(camera, values, error);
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
    pct_text_format(out, " \"pose\":[[%.7f,%.7f,%.7f,%.2f],[%.7f,%.7f,%.7f,%.2f],[%.7f,%.7f,%.7f,%.2f],[0,0,0,1]]}\n",
                    a[0].x, a[1].x, a[2].x, at.x, a[0].y, a[1].y, a[2].y, at.y, a[0].z, a[1].z, a[2].z, at.z);
}

pct_pose pct_inverse(const pct_pose *pose) {
    const pct_vector *a = pose->axes;
    pct_pose inverse = {{{a[0].x, a[1].x, a[2].x}, {a[0].y, a[1].y, a[2].y}, {a[0].z, a[1].z, a[2].z}}};
    inverse.origin = pct_scaled(pct_rotated(&inverse, pose->origin), -1);
    return inverse;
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
