/* A zip archive of XML parts that refer to each other by relationships, as an .xlsx file is. */
#pragma once

#include "common/base/text.h"

#include <expat.h>
#include <zip.h>

typedef struct {
    char text[256];
} pct_part_path;

/* Names come without their prefix. A handler that fails ends the reading. The last two may be NULL. */
typedef struct {
    bool (*start)(void *context, const char *name, const char **attributes);
    bool (*end)(void *context, const char *name);
    void (*text)(void *context, const char *text, int length);
    void *context;
} pct_xml_handlers;

typedef struct {
    char id[64], type[32]; /* The type's last word, such as "styles". */
    pct_part_path target;
} pct_relation;

typedef struct {
    zip_t *archive;
    size_t unpacked;
    PCT_ARRAY(pct_relation) relations;
    pct_error *error;
} pct_package;

/* It borrows the bytes. Close it whether or not this fails. */
bool pct_package_open(pct_package *package, const char *bytes, size_t size, pct_error *error);
void pct_package_close(pct_package *package);

bool pct_package_has(const pct_package *package, const char *path);
bool pct_package_read(pct_package *package, const char *path, pct_xml_handlers handlers);

/* Reads the relations of a part, or with "" those of the package. */
bool pct_package_relate(pct_package *package, const char *path);

/* The target of the first of those relations with this id or type, or else `otherwise`. */
pct_part_path pct_package_target(const pct_package *package, const char *id_or_type, const char *otherwise);

/* "" if there is none. */
const char *pct_attribute(const char **attributes, const char *name);
