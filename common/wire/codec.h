/* Packs and unpacks protobuf-c messages, reusing memory from one message to the next. */
#pragma once

#include "common/base/array.h"
#include "common/config/fields.h"
#include "proto/messages.pb-c.h"

/* Raised whenever ranks built from different sources could misread each other. */
enum { PCT_PROTOCOL = 3 };

/* Owns an unpacked message until the next is unpacked into it. A zeroed one is ready. */
typedef struct {
    PCT_ARRAY(pct_bytes) blocks;
    size_t used; /* In all blocks. */
} pct_arena;

bool pct_encode(pct_bytes *bytes, const ProtobufCMessage *message);

/* NULL if the bytes are malformed. A message cut between two fields still unpacks, so validate what comes back. */
void *pct_decode(pct_arena *arena, const ProtobufCMessageDescriptor *type, const pct_bytes *bytes);

/* Zeroed memory that lives until the arena is cleared. */
void *pct_arena_take(pct_arena *arena, size_t size);
void pct_arena_free(pct_arena *arena);

/* A record as one Setting for each field of its schema. */
Pct__Setting **pct_settings_of(pct_arena *arena, const pct_schema *schema, const void *record);
bool pct_settings_read(void *record, const pct_schema *schema, Pct__Setting *const *settings, size_t count,
                       pct_error *error);
