/* What the emulated GPU has been asked to do. Its plug-in exports these as `pct_emulation_counts`. */
#pragma once

typedef struct {
    long kernels, library_calls;
    long uploads, uploaded_bytes, downloads, downloaded_bytes;
    long waits, allocations;
} emulation_counts;
