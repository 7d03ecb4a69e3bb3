/* Packs and unpacks protobuf-c messages, reusing memory from one message to the next. */
#pragma once

#include "common/base/arena.h"
#include "common/config/fields.h"
#include "common/net/trajectory.h"
#include "proto/messages.pb-c.h"

/* Raised whenever ranks built from different sources could misread each other. */
enum { PCT_PROTOCOL = 6 };

bool pct_encode(pct_bytes *bytes, const ProtobufCMessage *message);

/* The arena owns the message until the next is unpacked into it. NULL if the bytes are malformed. A message cut between
 * two fields still unpacks, so validate what comes back. */
void *pct_decode(pct_arena *arena, const ProtobufCMessageDescriptor *type, const pct_bytes *bytes);

/* It borrows from the message. */
pct_snapshot pct_snapshot_in(const Pct__Snapshot *message);

/* This gives a record as one Setting for each field of its schema. */
Pct__Setting **pct_settings_of(pct_arena *arena, const pct_schema *schema, const void *record);
bool pct_settings_read(void *record, const pct_schema *schema, Pct__Setting *const *settings, size_t count,
                       pct_error *error);
