/* Work that touches no memory. It is compiled into users' files, so it prefixes its name. */
#pragma once

/* Each multiplication waits for the last, so a round takes a fixed number of cycles. */
static inline unsigned long fenceline_burn(unsigned long rounds, unsigned long chain)
{
    for (; rounds > 0; rounds--) {
        chain *= chain;
        __asm__ volatile("" : "+r"(chain));
    }
    return chain;
}
