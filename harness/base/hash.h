#pragma once

#include <stdint.h>
#include <string.h>

static inline uint64_t hash_mix(uint64_t hash, uint64_t word)
{
    unsigned __int128 product = (unsigned __int128)(hash ^ word) * 0x9e3779b97f4a7c15U;
    return ((uint64_t)product ^ (uint64_t)(product >> 64)) + 1;
}

static inline uint64_t hash_bytes(const void *bytes, size_t size)
{
    const char *at = bytes;
    uint64_t hash = size;
    uint64_t word = 0;
    uint64_t words[4];

    /* A long key goes in four lanes, so that the multiplications overlap. */
    if (size >= 4 * sizeof words) {
        uint64_t a = 1, b = 2, c = 3, d = 4;
        for (; size >= sizeof words; size -= sizeof words, at += sizeof words) {
            memcpy(words, at, sizeof words);
            a = hash_mix(a, words[0]);
            b = hash_mix(b, words[1]);
            c = hash_mix(c, words[2]);
            d = hash_mix(d, words[3]);
        }
        hash = hash_mix(hash_mix(hash_mix(hash_mix(hash, a), b), c), d);
    }
    for (; size >= sizeof word; size -= sizeof word, at += sizeof word) {
        memcpy(&word, at, sizeof word);
        hash = hash_mix(hash, word);
    }
    for (word = 0; size > 0; size--)
        word = word << 8 | (unsigned char)*at++;
    return hash_mix(hash, word);
}
