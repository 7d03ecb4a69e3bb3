#include "common/store/h5.h"

#include "common/base/file.h"

#include <hdf5.h>
#include <stdio.h>

_Static_assert(sizeof(hid_t) == sizeof(int64_t), "HDF5 1.10 or later is needed");

typedef struct {
    char format[32];
    int format_version;
} header;

static const pct_field header_fields[] = {PCT_FIELD(header, format, 0, 0), PCT_FIELD(header, format_version, 1, 1e9)};
static const pct_schema header_schema = {"/", header_fields, PCT_COUNT(header_fields)};

bool pct_h5_require(pct_h5 *file, bool sound, const char *what) {
    if (!sound && !file->failed) {
        if (file->image)
            pct_error_set(file->error, PCT_CAUSE_SYSTEM, "HDF5 could not write %s", what);
        else
            pct_error_set(file->error, PCT_CAUSE_INPUT, "the file is damaged: cannot read %s", what);
        file->failed = true;
    }
    return !file->failed;
}

/* This closes nothing for an id that a failed call returned. */
static void release(hid_t id) {
    if (id >= 0)
        H5Idec_ref(id);
}

/* Returns the access properties of a file in memory. HDF5 prints a stack on every error unless told not to. */
static hid_t begin(pct_h5 *file, pct_error *error) {
    *file = (pct_h5){.id = -1, .error = error};
    H5E_auto2_t handler;
    H5Eget_auto2(H5E_DEFAULT, &handler, &file->saved_handler_data);
    file->saved_handler = (void (*)(void))handler;
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_fapl_core(access, 1, false);
    H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110); /* Older layouts leave indices unchecksummed. */
    H5Pset_fclose_degree(access, H5F_CLOSE_STRONG);
    return access;
}

/* HDF5 tells open files apart by name, and wants one that is not on the disk. */
static pct_field_value name_in_memory(const pct_h5 *file) {
    pct_field_value name;
    snprintf(name.text, sizeof name.text, "/dev/null/%p", (const void *)file);
    return name;
}

static hid_t untimed(hid_t class) { /* Without times, equal contents give equal bytes. */
    const hid_t properties = H5Pcreate(class);
    H5Pset_obj_track_times(properties, false);
    return properties;
}

/* H5Fget_file_image gives a superblock with a stale checksum in HDF5 1.10, so keep the driver's own buffer. */
static void *resize_image(void *image, size_t size, H5FD_file_image_op_t operation, void *context) {
    pct_h5 *file = context;
    void *resized = realloc(image, size);
    if (resized) {
        file->image = resized;
        file->image_size = size;
    }
    return resized;
}

static herr_t keep_image(void *image, H5FD_file_image_op_t operation, void *context) {
    return 0;
}

static void *share_context(void *context) {
    return context;
}

static herr_t keep_context(void *context) {
    return 0;
}

void pct_h5_create(pct_h5 *file, const char *format, int version, pct_error *error) {
    const hid_t access = begin(file, error), creation = untimed(H5P_FILE_CREATE);
    H5Pset_file_image_callbacks(access, &(H5FD_file_image_callbacks_t){.image_realloc = resize_image,
                                                                       .image_free = keep_image,
                                                                       .udata_copy = share_context,
                                                                       .udata_free = keep_context,
                                                                       .udata = file});
    file->id = H5Fcreate(name_in_memory(file).text, H5F_ACC_TRUNC, creation, access);
    file->failed = file->id < 0;
    release(access);
    release(creation);
    header head = {.format_version = version};
    pct_copy_string(head.format, sizeof head.format, format);
    pct_h5_put_record(file, &header_schema, &head);
}

/* Texts have a fixed length, because the others live in a heap that has no checksum. */
static hid_t text_type(size_t size) {
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, size);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

static void put_attribute(pct_h5 *file, hid_t object, const char *name, hid_t stored, hid_t given, const void *value) {
    const hid_t space = H5Screate(H5S_SCALAR);
    const hid_t attribute = H5Acreate2(object, name, stored, space, H5P_DEFAULT, H5P_DEFAULT);
    pct_h5_require(file, H5Awrite(attribute, given, value) >= 0, name);
    release(attribute);
    release(space);
}

static void put_text(pct_h5 *file, hid_t object, const char *name, const char *text) {
    const hid_t type = text_type(strlen(text) + 1);
    put_attribute(file, object, name, type, type, text);
    release(type);
}

static hid_t open_or_make_group(pct_h5 *file, const char *name) {
    if (H5Lexists(file->id, name, H5P_DEFAULT) > 0)
        return H5Gopen2(file->id, name, H5P_DEFAULT);
    const hid_t creation = untimed(H5P_GROUP_CREATE);
    const hid_t group = H5Gcreate2(file->id, name, H5P_DEFAULT, creation, H5P_DEFAULT);
    release(creation);
    return group;
}

void pct_h5_put_record(pct_h5 *file, const pct_schema *schema, const void *record) {
    if (file->failed)
        return;
    const hid_t group = open_or_make_group(file, schema->name);
    for (const pct_field *field = schema->fields; field < schema->fields + schema->count; field++) {
        const double number = pct_field_number(field, record);
        if (field->type == PCT_FIELD_TEXT)
            put_text(file, group, field->name, (const char *)record + field->offset);
        else
            put_attribute(file, group, field->name, field->type == PCT_FIELD_REAL ? H5T_IEEE_F64LE : H5T_STD_I64LE,
                          H5T_NATIVE_DOUBLE, &number);
    }
    release(group);
}

static hid_t native_type(pct_h5_type type) {
    return type == PCT_H5_FLOAT ? H5T_NATIVE_FLOAT : type == PCT_H5_DOUBLE ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT32;
}

/* Every path is "group/name". */
static pct_field_value group_of(const char *path) {
    pct_field_value group;
    snprintf(group.text, sizeof group.text, "%.*s", (int)strcspn(path, "/"), path);
    return group;
}

void pct_h5_put_array(pct_h5 *file, const char *path, pct_h5_shape shape, const void *data, const char *description) {
    if (file->failed)
        return;
    release(open_or_make_group(file, group_of(path).text));
    const int rank = shape.columns ? 2 : 1;
    const hsize_t sizes[] = {shape.rows, shape.columns};
    const hid_t space = H5Screate_simple(rank, sizes, NULL), creation = untimed(H5P_DATASET_CREATE);
    if (shape.rows > 0) { /* Checksums need chunks. */
        H5Pset_chunk(creation, rank, sizes);
        H5Pset_fletcher32(creation);
    }
    const hid_t type = native_type(shape.type);
    const hid_t dataset = H5Dcreate2(file->id, path, type, space, H5P_DEFAULT, creation, H5P_DEFAULT);
    pct_h5_require(file, shape.rows == 0 || H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data) >= 0, path);
    put_text(file, dataset, "description", description);
    pct_h5_require(file, H5Dclose(dataset) >= 0, path);
    release(creation);
    release(space);
}

bool pct_h5_close(pct_h5 *file, const char *name) {
    if (file->id >= 0)
        pct_h5_require(file, H5Fclose(file->id) >= 0, "its end");
    H5Eclear2(H5E_DEFAULT);
    H5Eset_auto2(H5E_DEFAULT, (H5E_auto2_t)file->saved_handler, file->saved_handler_data);
    return !file->failed || PCT_WHERE(file->error, "%s", name);
}

bool pct_h5_save(pct_h5 *file, const char *path, const char *previous) {
    const bool ok =
        pct_h5_close(file, path) && pct_file_replace(path, file->image, file->image_size, previous, file->error);
    free(file->image);
    return ok;
}

void pct_h5_open_image(pct_h5 *file, const void *image, size_t size, pct_error *error) {
    const hid_t access = begin(file, error);
    const bool is_hdf5 = size > 8 && memcmp(image, "\211HDF\r\n\032\n", 8) == 0;
    if (is_hdf5 && H5Pset_file_image(access, (void *)image, size) >= 0)
        file->id = H5Fopen(name_in_memory(file).text, H5F_ACC_RDONLY, access);
    release(access);
    if (!is_hdf5)
        file->failed = !PCT_REFUSE(error, "the file is %s", size ? "damaged, or is not an HDF5 file" : "empty");
    if (!pct_h5_require(file, file->id >= 0, "its header") || H5Aexists(file->id, "format") == 0)
        return; /* Someone else's file has no format. */
    header head = {0};
    pct_h5_get_record(file, &header_schema, &head);
    pct_copy_string(file->format, sizeof file->format, head.format);
    file->version = head.format_version;
}

void pct_h5_open(pct_h5 *file, const char *path, pct_error *error) {
    pct_text content = {0};
    pct_error unread = {0};
    const bool read = pct_file_read(&content, path, PCT_H5_MEGABYTES, &unread);
    pct_h5_open_image(file, content.at, read ? content.count : 0, error);
    if (!read) { /* The name is added when the file is closed. */
        const char *cause = strrchr(pct_error_text(&unread), ':');
        pct_error_set(error, unread.cause, "%s", cause ? cause + 2 : pct_error_text(&unread));
    }
    PCT_FREE(content);
}

void pct_h5_expect(pct_h5 *file, const char *format, int newest) {
    if (file->failed)
        return;
    if (!pct_same(file->format, format))
        file->failed = !PCT_REFUSE(file->error, "this is %s %s, not a %s", *file->format ? "a" : "some other",
                                   *file->format ? file->format : "HDF5 file", format);
    else if (file->version > newest)
        file->failed = !PCT_REFUSE(file->error, "it has format version %d, and this pct reads up to %d: upgrade pct",
                                   file->version, newest);
}

static bool is_hard_link(const pct_h5 *file, const char *path) {
    H5L_info_t link;
    return pct_same(path, "/") || (H5Lget_info(file->id, path, &link, H5P_DEFAULT) >= 0 && link.type == H5L_TYPE_HARD);
}

static void get_field(pct_h5 *file, hid_t group, const pct_field *field, void *record) {
    const hid_t attribute = H5Aopen(group, field->name, H5P_DEFAULT), space = H5Aget_space(attribute);
    const hid_t stored = H5Aget_type(attribute), text = text_type(sizeof(pct_field_value));
    const bool is_text = field->type == PCT_FIELD_TEXT;
    pct_field_value value = {0};
    double number = 0;
    if (H5Tget_class(stored) == H5T_STRING) /* HDF5 will not convert h5py's ASCII to UTF-8. */
        H5Tset_cset(text, H5Tget_cset(stored));
    const bool read =
        H5Sget_simple_extent_npoints(space) == 1 && H5Tis_variable_str(stored) == 0 &&
        (is_text ? H5Aread(attribute, text, value.text) : H5Aread(attribute, H5T_NATIVE_DOUBLE, &number)) >= 0;
    if (pct_h5_require(file, read, field->name))
        file->failed = is_text ? !pct_field_parse(field, record, value.text, file->error)
                               : !pct_field_set_number(field, record, number, file->error);
    release(text);
    release(stored);
    release(space);
    release(attribute);
}

void pct_h5_get_record(pct_h5 *file, const pct_schema *schema, void *record) {
    if (file->failed || !pct_h5_require(file, is_hard_link(file, schema->name), schema->name))
        return;
    const hid_t group = H5Gopen2(file->id, schema->name, H5P_DEFAULT);
    for (int i = 0; i < schema->count && !file->failed; i++)
        if (schema->fields[i].since > file->version)
            pct_field_parse(&schema->fields[i], record, schema->fields[i].before, file->error);
        else
            get_field(file, group, &schema->fields[i], record);
    release(group);
}

/* Opens an array that lies wholly in this file, and gives its sizes. */
static hid_t open_array(pct_h5 *file, const char *path, hsize_t sizes[2]) {
    if (file->failed ||
        !pct_h5_require(file, is_hard_link(file, group_of(path).text) && is_hard_link(file, path), path))
        return -1;
    const hid_t dataset = H5Dopen2(file->id, path, H5P_DEFAULT);
    const hid_t space = H5Dget_space(dataset), creation = H5Dget_create_plist(dataset);
    const int rank = H5Sget_simple_extent_ndims(space);
    const bool here = H5Pget_layout(creation) != H5D_VIRTUAL && H5Pget_external_count(creation) == 0;
    /* Nothing that we write is compressed, so a size that the stored bytes do not back is a lie. */
    const bool sound = here && (rank == 1 || rank == 2) && H5Sget_simple_extent_dims(space, sizes, NULL) >= 0 &&
                       sizes[0] <= (hsize_t)PCT_H5_MEGABYTES << 18 && sizes[0] <= H5Dget_storage_size(dataset);
    pct_h5_require(file, sound, path);
    release(creation);
    release(space);
    return dataset;
}

int pct_h5_rows(pct_h5 *file, const char *path) {
    hsize_t sizes[2] = {0};
    release(open_array(file, path, sizes));
    return file->failed ? 0 : (int)sizes[0];
}

void pct_h5_get_array(pct_h5 *file, const char *path, pct_h5_shape shape, void *data) {
    hsize_t sizes[2] = {0};
    const hid_t dataset = open_array(file, path, sizes);
    /* Into a space of another rank, HDF5 would copy number by number. */
    const hid_t room = H5Screate_simple(shape.columns ? 2 : 1, (hsize_t[]){shape.rows, shape.columns}, NULL);
    if (pct_h5_require(file, sizes[0] == (hsize_t)shape.rows && sizes[1] == (hsize_t)shape.columns, path) &&
        shape.rows > 0)
        pct_h5_require(file, H5Dread(dataset, native_type(shape.type), room, H5S_ALL, H5P_DEFAULT, data) >= 0, path);
    release(room);
    release(dataset);
}
