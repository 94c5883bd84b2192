/* Call KJ_SETTLE_MASK on the result of an AVX-512 comparison before it is used as a number.
 *
 * GCC 12 can fuse the comparison with the widening of its result, spill only the narrow mask, and
 * load the wide one, whose upper bits are then whatever the stack held. */
#ifndef KJ_TUNED_MASK_H
#define KJ_TUNED_MASK_H

#define KJ_SETTLE_MASK(mask) __asm__("" : "+r"(mask))

#endif
