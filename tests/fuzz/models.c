/* HDF5's checksums stop almost any change of raw bytes before our own checks see it. So the input is a list of edits,
 * one to a line, that HDF5 makes to a sound model: `group/attribute=value`, or `group/array:rows:columns:value`.
 * A model that is then accepted has to pack. */
#include "actor/include/pct.h"
#include "common/base/file.h"
#include "tests/fuzz/fuzz.h"

#include <hdf5.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

static void set_attribute(hid_t file, const char *group, const char *name, const char *text) {
    char *end;
    const double number = strtod(text, &end);
    const bool is_number = end != text && !*end;
    const hid_t space = H5Screate(H5S_SCALAR), type = H5Tcopy(is_number ? H5T_NATIVE_DOUBLE : H5T_C_S1);
    if (!is_number)
        H5Tset_size(type, strlen(text) + 1);
    H5Adelete_by_name(file, group, name, H5P_DEFAULT);
    const hid_t attribute = H5Acreate_by_name(file, group, name, type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    H5Awrite(attribute, type, is_number ? (const void *)&number : text);
    H5Aclose(attribute);
    H5Tclose(type);
    H5Sclose(space);
}

static void set_array(hid_t file, const char *path, char *shape) {
    enum { MOST = 64 };
    hsize_t sizes[2];
    static float values[MOST * MOST];
    for (int axis = 0; axis < 2; axis++, shape += *shape == ':')
        sizes[axis] = strtoul(shape, &shape, 10) % MOST;
    for (int i = 0; i < PCT_COUNT(values); i++)
        values[i] = i ? values[0] : strtof(shape, NULL);
    const hid_t space = H5Screate_simple(sizes[1] ? 2 : 1, sizes, NULL);
    H5Ldelete(file, path, H5P_DEFAULT);
    const hid_t array = H5Dcreate2(file, path, H5T_NATIVE_FLOAT, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    H5Dwrite(array, H5T_NATIVE_FLOAT, H5S_ALL, H5S_ALL, H5P_DEFAULT, values);
    H5Dclose(array);
    H5Sclose(space);
}

static void edit(const char *path, char *edits) {
    const hid_t file = H5Fopen(path, H5F_ACC_RDWR, H5P_DEFAULT);
    PROMISE(file >= 0);
    for (char *line; (line = take_line(&edits));) {
        char *slash = strchr(line, '/'), *mark = strpbrk(line, "=:");
        if (!slash || !mark || mark < slash + 2 || strlen(line) > 400)
            continue;
        const bool is_array = *mark == ':';
        *mark = '\0';
        if (is_array) {
            set_array(file, line, mark + 1);
        } else {
            *slash = '\0';
            set_attribute(file, *line ? line : "/", slash + 1, mark + 1);
        }
    }
    H5Fclose(file);
}

static void pack_with(const char *model) {
    const pct_box boxes[] = {{.size = {5, 4, 3}}, {.size = {2, 4, 3}}, {.size = {5, 5, 1}}};
    pct_placement placements[PCT_COUNT(boxes)];
    pct_config config = pct_config_defaults();
    pct_packer *packer;
    config.bin[0] = config.bin[1] = config.bin[2] = 10;
    config.model = model;
    if (pct_packer_create(&packer, &config) == PCT_OK)
        PROMISE(pct_pack(packer, placements, boxes, PCT_COUNT(boxes), PCT_PREVIEW, 2) == PCT_OK);
    else
        PROMISE(*pct_message(packer));
    pct_packer_destroy(packer);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    pct_text sound = {0}, edits = text_of(data, size);
    char path[] = "/dev/shm/pct-fuzz-XXXXXX";
    const int descriptor = mkstemp(path);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    PROMISE(pct_file_read(&sound, SOUND_MODEL, 1, &(pct_error){0}) && pct_write_all(descriptor, sound.at, sound.count));
    close(descriptor);
    edit(path, edits.at);
    pack_with(path);
    unlink(path);
    PCT_FREE(sound);
    PCT_FREE(edits);
    return 0;
}
