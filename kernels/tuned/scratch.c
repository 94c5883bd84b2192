#include "kernels/tuned/scratch.h"

#include <string.h>

bool kj_fit_items(kj_context *context, void *items_address, size_t *capacity, size_t count,
                  size_t size) {
    void *items;
    memcpy(&items, items_address, sizeof items);
    if (items && count <= *capacity)
        return true;
    context->release(context, items);
    items = context->allocate(context, count, size);
    memcpy(items_address, &items, sizeof items);
    *capacity = count;
    return items != NULL;
}
