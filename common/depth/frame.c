#include "common/depth/frame.h"

#include "common/base/file.h"

#include <png.h>

enum { MEGABYTES = 256, NO_READING = 65535 };

static void take_samples(pct_frame *frame, const uint8_t *bytes, bool is_big_endian) {
    for (int i = 0; i < frame->depth.count; i++) {
        const int sample = bytes[2 * i + !is_big_endian] << 8 | bytes[2 * i + is_big_endian];
        frame->depth.at[i] = sample == NO_READING ? 0 : (float)(sample * frame->camera.unit);
    }
}

typedef struct {
    const uint8_t *at, *end;
    pct_error *error;
} png_source;

static void fail(png_structp png, const char *message) {
    pct_error_set(((png_source *)png_get_error_ptr(png))->error, PCT_CAUSE_INPUT, "the PNG is damaged: %s", message);
    png_longjmp(png, 1);
}

static void pass_over(png_structp png, const char *message) {
}

static void supply(png_structp png, png_bytep data, size_t count) {
    png_source *source = png_get_io_ptr(png);
    if (count > (size_t)(source->end - source->at))
        png_error(png, "it is cut short");
    memcpy(data, source->at, count);
    source->at += count;
}

static bool refuse_picture(pct_error *error) {
    return PCT_REFUSE(error, "this is a coloured or 8-bit picture, and holds no depths. Give a 16-bit grey PNG, or the "
                             ".raw file that RealSense Viewer saves beside it");
}

static bool decode(uint8_t *samples, png_structp png, png_infop info, const pct_camera *c, pct_error *error) {
    if (setjmp(png_jmpbuf(png)))
        return false;
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, NULL, -1); /* This drops all but the image itself. */
    png_read_info(png, info);
    const unsigned width = png_get_image_width(png, info), height = png_get_image_height(png, info);
    if (png_get_color_type(png, info) != PNG_COLOR_TYPE_GRAY || png_get_bit_depth(png, info) != 16)
        return refuse_picture(error);
    if (width != (unsigned)c->width || height != (unsigned)c->height)
        return PCT_REFUSE(error, "the frame has a size of %u x %u pixels, but the camera %d x %d", width, height,
                          c->width, c->height);
    for (int pass = png_set_interlace_handling(png); pass > 0; pass--)
        for (size_t row = 0; row < height; row++)
            png_read_row(png, samples + 2 * row * width, NULL);
    png_read_end(png, NULL);
    return true;
}

static bool read_png(pct_frame *frame, const uint8_t *bytes, size_t size, pct_error *error) {
    png_source source = {bytes, bytes + size, error};
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &source, fail, pass_over);
    png_infop info = png_create_info_struct(png);
    uint8_t *samples = calloc(frame->depth.count, 2);
    png_set_read_fn(png, &source, supply);
    const bool ok = info && samples && decode(samples, png, info, &frame->camera, error);
    if (ok)
        take_samples(frame, samples, true);
    png_destroy_read_struct(&png, &info, NULL);
    free(samples);
    return ok;
}

static bool starts_with(const uint8_t *bytes, size_t size, const char *start) {
    return size >= strlen(start) && memcmp(bytes, start, strlen(start)) == 0;
}

/* ROS calls this 32FC1. A picture with four channels has as many bytes, but they make no likely depths. */
static bool take_metres(pct_frame *frame, const uint8_t *bytes, pct_error *error) {
    const float nearest = 0.02F, farthest = 100;
    int unlikely = 0;
    frame->camera.assumes_unit = false;
    for (int i = 0; i < frame->depth.count; i++) {
        float metres;
        memcpy(&metres, bytes + (size_t)i * sizeof metres, sizeof metres);
        const bool is_depth = metres >= nearest && metres <= farthest;
        frame->depth.at[i] = is_depth ? 1000 * metres : 0;
        unlikely += !is_depth && metres != 0 && isfinite(metres);
    }
    return unlikely <= frame->depth.count / 10 ||
           PCT_REFUSE(
               error,
               "this has four bytes for each pixel, but they are no depths in metres; it may be a coloured picture");
}

/* Gives each pixel the depth that it would see through a pinhole. */
static bool straighten(pct_frame *frame) {
    const pct_camera *c = &frame->camera;
    pct_floats bent = {0};
    PCT_TRY(PCT_COPY(bent, frame->depth));
    for (int i = 0; i < bent.count; i++) {
        const pct_vector seen = pct_through_lens(c, pct_ray(c, i % c->width, i / c->width));
        const double u = round(c->cx + c->fx * seen.x), v = round(c->cy + c->fy * seen.y);
        frame->depth.at[i] =
            u >= 0 && v >= 0 && u < c->width && v < c->height ? bent.at[(int)v * c->width + (int)u] : 0;
    }
    PCT_FREE(bent);
    return true;
}

/* The points of a bent lens leave lines of empty pixels when they are seen through a pinhole. */
static void close_gaps(pct_frame *frame) {
    const int width = frame->camera.width, steps[] = {1, width};
    float *depth = frame->depth.at;
    for (int pass = 0; pass < PCT_COUNT(steps); pass++)
        for (int i = steps[pass]; i + steps[pass] < frame->depth.count; i++)
            if (depth[i] == 0)
                depth[i] = fminf(depth[i - steps[pass]], depth[i + steps[pass]]);
}

static bool read_raw(pct_frame *frame, const uint8_t *bytes, size_t size, pct_error *error) {
    const size_t pixels = frame->depth.count;
    if (size == 4 * pixels)
        return take_metres(frame, bytes, error);
    if (size != 2 * pixels)
        return size == 3 * pixels || starts_with(bytes, size, "\xFF\xD8\xFF")
                   ? refuse_picture(error)
                   : PCT_REFUSE(error,
                                "this is no PNG or PLY, and its size of %zu bytes is not the %zu of a raw frame of "
                                "%d x %d; it may be cut short",
                                size, 2 * pixels, frame->camera.width, frame->camera.height);
    take_samples(frame, bytes, false);
    return true;
}

bool pct_frame_parse(pct_frame *frame, const uint8_t *bytes, size_t size, pct_error *error) {
    PCT_TRY(PCT_RESIZE(frame->depth, (size_t)frame->camera.width * frame->camera.height));
    memset(frame->depth.at, 0, frame->depth.count * sizeof *frame->depth.at);
    const size_t mark = starts_with(bytes, size, "\xEF\xBB\xBF") ? 3 : 0;
    if (starts_with(bytes + mark, size - mark, "ply\n") || starts_with(bytes + mark, size - mark, "ply\r")) {
        PCT_TRY(pct_frame_from_ply(frame, bytes + mark, size - mark, error));
        close_gaps(frame);
        frame->camera.assumes_unit = false;
    } else {
        PCT_TRY((starts_with(bytes, size, "\x89PNG") ? read_png : read_raw)(frame, bytes, size, error));
        PCT_TRY(!frame->camera.has_lens || straighten(frame));
    }
    int readings = 0;
    for (int i = 0; i < frame->depth.count; i++)
        readings += frame->depth.at[i] > 0;
    return readings > frame->depth.count / 100 ||
           PCT_REFUSE(error, "the frame is empty: it has only %d readings", readings);
}

bool pct_frame_read(pct_frame *frame, const char *path, pct_error *error) {
    pct_text file = {0};
    const bool ok = pct_file_read(&file, path, MEGABYTES, error) &&
                    (pct_frame_parse(frame, (const uint8_t *)pct_text_string(&file), file.count, error) ||
                     PCT_WHERE(error, "%s", pct_input_name(path)));
    PCT_FREE(file);
    return ok;
}
