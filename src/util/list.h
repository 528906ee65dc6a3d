/* A circular doubly linked list whose links lie inside its items. Not thread-safe. */
#pragma once

#include "util/macros.h"

/* Both a list's head and an item's link. */
struct bw_list {
    struct bw_list *prev, *next;
};

static inline void
bw_list_init(struct bw_list *list)
{
    list->prev = list->next = list;
}

static inline void
bw_list_append(struct bw_list *list, struct bw_list *link)
{
    *link = (struct bw_list){list->prev, list};
    list->prev->next = link;
    list->prev = link;
}

static inline void
bw_list_remove(struct bw_list *link)
{
    link->prev->next = link->next;
    link->next->prev = link->prev;
    bw_list_init(link);
}

static inline void *
bw_list_item(const struct bw_list *list, const struct bw_list *link, size_t offset_B)
{
    return link == list ? NULL : (char *)link - offset_B;
}

/* The first item, a `type` linked by `member`, or NULL. */
#define bw_list_first(list, type, member) \
    ((type *)bw_list_item(list, (list)->next, offsetof(type, member)))

/* The body may remove and free `item`. */
#define bw_list_foreach(type, item, list, member)                                               \
    for (__typeof__(type) *item = bw_list_first(list, type, member), *item##_next;              \
         (item) &&                                                                              \
         (item##_next = bw_list_item(list, (item)->member.next, offsetof(type, member)), true); \
         (item) = item##_next)
