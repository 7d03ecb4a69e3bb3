/* HDF5 files, read and built whole in memory. So HDF5 never locks, half-writes or follows a link to a real file.
 * The first failure is remembered and later calls do nothing, so a caller checks once, when it closes the file. */
#pragma once

#include "common/base/text.h"
#include "common/config/fields.h"

typedef struct {
    int64_t id; /* A hid_t. */
    bool failed;
    pct_error *error;
    char format[32]; /* Such as "pct model". */
    int version;
    void *image; /* Of a file being written. */
    size_t image_size;
    void (*saved_handler)(void);
    void *saved_handler_data;
} pct_h5;

typedef enum { PCT_H5_FLOAT, PCT_H5_DOUBLE, PCT_H5_INT } pct_h5_type;

/* A vector has no columns. */
typedef struct {
    pct_h5_type type;
    int rows, columns;
} pct_h5_shape;

enum { PCT_H5_MEGABYTES = 256 }; /* The largest file that we read. */

void pct_h5_create(pct_h5 *file, const char *format, int version, pct_error *error);
void pct_h5_put_record(pct_h5 *file, const pct_schema *schema, const void *record);
void pct_h5_put_array(pct_h5 *file, const char *path, pct_h5_shape shape, const void *data, const char *description);

/* Closes the file and writes it out as pct_file_replace does. */
bool pct_h5_save(pct_h5 *file, const char *path, const char *previous);

/* Reads `format` and `version`. Close the file whether or not that failed. */
void pct_h5_open_image(pct_h5 *file, const void *image, size_t size, pct_error *error);
void pct_h5_open(pct_h5 *file, const char *path, pct_error *error);

/* Fails unless the file has this format, in a version up to `newest`. */
void pct_h5_expect(pct_h5 *file, const char *format, int newest);

void pct_h5_get_record(pct_h5 *file, const pct_schema *schema, void *record);

/* The number of rows of an array, or 0 after a failure. */
int pct_h5_rows(pct_h5 *file, const char *path);

/* Fails unless the array has exactly this shape. */
void pct_h5_get_array(pct_h5 *file, const char *path, pct_h5_shape shape, void *data);

/* Fails as damaged unless `sound`. Returns whether the file is still good. */
bool pct_h5_require(pct_h5 *file, bool sound, const char *what);

/* `name` goes before the message, if there was a failure. */
bool pct_h5_close(pct_h5 *file, const char *name);
