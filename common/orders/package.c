#include "common/orders/package.h"

#include <ctype.h>
#include <stdio.h>

enum { UNPACKED_MEGABYTES = 256, DEEPEST = 64, MOST_RELATIONS = 4096 };

typedef struct {
    XML_Parser parser;
    pct_xml_handlers handlers;
    int depth;
    bool failed;
    pct_error *error;
} reading;

static const char *local_name(const char *qualified) {
    const char *colon = strrchr(qualified, ':');
    return colon ? colon + 1 : qualified;
}

const char *pct_attribute(const char **attributes, const char *name) {
    for (; *attributes; attributes += 2)
        if (pct_same(local_name(attributes[0]), name))
            return attributes[1];
    return "";
}

static void stop_unless(reading *r, bool ok) {
    if (!ok && !r->failed) {
        r->failed = true;
        XML_StopParser(r->parser, XML_FALSE);
    }
}

static void on_start(void *context, const char *name, const char **attributes) {
    reading *r = context;
    stop_unless(r, ++r->depth <= DEEPEST || PCT_REFUSE(r->error, "its XML is nested more than %d deep", DEEPEST));
    stop_unless(r, r->failed || r->handlers.start(r->handlers.context, local_name(name), attributes));
}

static void on_end(void *context, const char *name) {
    reading *r = context;
    r->depth--;
    stop_unless(r, r->failed || !r->handlers.end || r->handlers.end(r->handlers.context, local_name(name)));
}

static void on_text(void *context, const char *text, int length) {
    const reading *r = context;
    if (r->handlers.text)
        r->handlers.text(r->handlers.context, text, length);
}

static void on_doctype(void *context, const char *name, const char *system, const char *public, int has_subset) {
    reading *r = context;
    stop_unless(r, PCT_REFUSE(r->error, "its XML declares a document type, which no workbook does"));
}

static bool check_unpacked(const pct_package *p, size_t bytes) {
    return bytes <= (size_t)UNPACKED_MEGABYTES << 20 ||
           PCT_REFUSE(p->error, "it unpacks to more than the limit of %d MB", UNPACKED_MEGABYTES);
}

static bool feed(pct_package *p, reading *r, zip_file_t *file, const char *path) {
    char block[1 << 15];
    for (zip_int64_t got = 1; got > 0;) {
        got = zip_fread(file, block, sizeof block);
        PCT_TRY(check_unpacked(p, p->unpacked += PCT_MAX(got, 0)));
        if (got < 0 || XML_Parse(r->parser, block, (int)got, got == 0) != XML_STATUS_OK)
            return !r->failed && PCT_REFUSE(p->error, "the workbook is damaged: cannot read %s", path);
    }
    return true;
}

bool pct_package_read(pct_package *p, const char *path, pct_xml_handlers handlers) {
    zip_stat_t status;
    PCT_TRY(zip_stat(p->archive, path, ZIP_FL_NOCASE, &status) != 0 || check_unpacked(p, status.size));
    zip_file_t *file = zip_fopen(p->archive, path, ZIP_FL_NOCASE);
    if (!file)
        return PCT_REFUSE(p->error, "this zip archive is not an .xlsx workbook: it lacks %s. Save it as .xlsx or CSV",
                          path);
    reading r = {XML_ParserCreate(NULL), handlers, .error = p->error};
    bool ok = r.parser;
    if (ok) {
        XML_SetUserData(r.parser, &r);
        XML_SetElementHandler(r.parser, on_start, on_end);
        XML_SetCharacterDataHandler(r.parser, on_text);
        XML_SetStartDoctypeDeclHandler(r.parser, on_doctype);
        ok = feed(p, &r, file, path);
        XML_ParserFree(r.parser);
    }
    zip_fclose(file);
    return ok;
}

bool pct_package_has(const pct_package *p, const char *path) {
    return zip_name_locate(p->archive, path, ZIP_FL_NOCASE) >= 0;
}

static int folder_length(const char *path, int length) {
    while (length > 0 && path[length - 1] != '/')
        length--;
    return length;
}

/* A target is a URL, from the package's root or from the folder of the part that names it. */
static pct_part_path resolved(const char *from, const char *target) {
    pct_part_path path;
    int length = *target == '/' ? 0 : folder_length(from, (int)strlen(from));
    memcpy(path.text, from, length);
    for (target += *target == '/'; *target && length < (int)sizeof path.text - 1; target++) {
        const bool starts_name = length == 0 || path.text[length - 1] == '/';
        if (starts_name && strncmp(target, "../", 3) == 0) {
            length = folder_length(path.text, PCT_MAX(length - 1, 0));
            target += 2;
        } else if (starts_name && strncmp(target, "./", 2) == 0) {
            target++;
        } else if (*target == '%' && isxdigit((unsigned char)target[1]) && isxdigit((unsigned char)target[2])) {
            path.text[length++] = (char)strtol((char[]){target[1], target[2], '\0'}, NULL, 16);
            target += 2;
        } else {
            path.text[length++] = (char)(*target == '\\' ? '/' : *target);
        }
    }
    path.text[length] = '\0';
    return path;
}

typedef struct {
    pct_package *package;
    const char *from;
} relating;

static bool start_relation(void *context, const char *name, const char **attributes) {
    const relating *r = context;
    if (!pct_same(name, "Relationship") || r->package->relations.count >= MOST_RELATIONS)
        return true;
    const char *type = pct_attribute(attributes, "Type"), *target = pct_attribute(attributes, "Target");
    pct_relation relation = {.target = resolved(r->from, target)};
    pct_copy_string(relation.id, sizeof relation.id, pct_attribute(attributes, "Id"));
    pct_copy_string(relation.type, sizeof relation.type, type + folder_length(type, (int)strlen(type)));
    return PCT_PUSH(r->package->relations, relation);
}

bool pct_package_relate(pct_package *p, const char *path) {
    char list[2 * sizeof(pct_part_path) + 16];
    const int folder = folder_length(path, (int)strlen(path));
    snprintf(list, sizeof list, "%.*s_rels/%s.rels", folder, path, path + folder);
    p->relations.count = 0;
    return (!*path && !pct_package_has(p, list)) ||
           pct_package_read(p, list, (pct_xml_handlers){start_relation, .context = &(relating){p, path}});
}

pct_part_path pct_package_target(const pct_package *p, const char *id_or_type, const char *otherwise) {
    for (int i = 0; i < p->relations.count; i++)
        if (pct_same(p->relations.at[i].id, id_or_type) || pct_same(p->relations.at[i].type, id_or_type))
            return p->relations.at[i].target;
    return resolved("", otherwise);
}

bool pct_package_open(pct_package *p, const char *bytes, size_t size, pct_error *error) {
    zip_source_t *source = zip_source_buffer_create(bytes, size, 0, NULL);
    *p = (pct_package){.archive = source ? zip_open_from_source(source, ZIP_RDONLY, NULL) : NULL, .error = error};
    if (!p->archive)
        zip_source_free(source);
    return p->archive || PCT_REFUSE(error, "the workbook is damaged or cut short");
}

void pct_package_close(pct_package *p) {
    if (p->archive)
        zip_discard(p->archive);
    PCT_FREE(p->relations);
}
