#include "common/orders/vocabulary.h"

#include "common/base/text.h"
#include "common/base/utf8.h"

#include <pthread.h>
#include <stdio.h>

enum { MOST_ENTRIES = 4096, LONGEST_WORD = 64 };

typedef struct {
    char word[LONGEST_WORD], meaning[16];
    int place;
} entry;

static entry entries[MOST_ENTRIES];
static int entry_count;

uint32_t pct_fold(uint32_t character) {
    const utf8proc_option_t plain = UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT | UTF8PROC_CASEFOLD | UTF8PROC_STRIPMARK;
    utf8proc_int32_t folded = 0;
    const utf8proc_ssize_t count = utf8proc_decompose_char((utf8proc_int32_t)character, &folded, 1, plain, NULL);
    return count == 0 ? 0 : count == 1 ? (uint32_t)folded : character;
}

/* It returns false if it is too long to be a word. */
static bool fold_text(char word[LONGEST_WORD], const char *text, size_t length) {
    int count = 0;
    for (const char *end = text + length; text < end;) {
        uint32_t c;
        const int size = pct_utf8_decode(text, &c);
        PCT_TRY(size > 0 && count + 5 < LONGEST_WORD);
        c = pct_fold(c);
        count += c && c != ' ' ? pct_utf8_encode(word + count, c) : 0;
        text += size;
    }
    word[count] = '\0';
    return true;
}

static int by_word(const void *left, const void *right) {
    const entry *a = left, *b = right;
    const int order = strcmp(a->word, b->word);
    return order ? order : PCT_ORDER(a->place, b->place);
}

static void read_vocabulary(void) {
    for (const char *line = (const char *)pct_vocabularies->start, *at; *line; line = at + (*at == '\n')) {
        at = line + (*line == '#' ? strcspn(line, "\n") : 0);
        for (int field = 0; *at && *at != '\n'; field++, at += strspn(at, " \r")) {
            const size_t length = strcspn(at, " \r\n");
            entry *e = &entries[entry_count];
            if (field >= 2 && entry_count < MOST_ENTRIES - 1 && fold_text(e->word, at, length)) {
                snprintf(e->meaning, sizeof e->meaning, "%.*s", (int)strcspn(line, " "), line);
                e->place = entry_count++;
            }
            at += length;
        }
    }
    qsort(entries, entry_count, sizeof *entries, by_word);
}

/* The entries of a word lie side by side. It gives how many there are. */
static int find(const entry **first, const char *text) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    char word[LONGEST_WORD];
    pthread_once(&once, read_vocabulary);
    *first = entries;
    if (!fold_text(word, text, strlen(text)))
        return 0;
    int low = 0, count = 0;
    for (int high = entry_count; low < high;) {
        const int middle = (low + high) / 2;
        if (strcmp(entries[middle].word, word) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    while (low + count < entry_count && pct_same(entries[low + count].word, word))
        count++;
    *first = &entries[low];
    return count;
}

int pct_word_place(const char *meaning, const char *text) {
    const entry *e;
    for (int left = find(&e, text); left > 0; left--, e++)
        if (pct_same(e->meaning, meaning))
            return e->place;
    return -1;
}

const char *pct_meaning_of(const char *text, int index) {
    const entry *first;
    return index < find(&first, text) ? first[index].meaning : NULL;
}
