/* The links of std::list, std::map and std::set, and the sizes of the unordered containers. A tree
 * is not balanced, which no caller can tell. */
#include "native/probe/library/cxx/cxx.h"

#include "base/hash.h"

static void *get(Call call, void *link)
{
    return read_pointer(call, link);
}

typedef struct ListNode {
    struct ListNode *next, *previous;
} ListNode;

static void link_pair(Call call, ListNode *first, ListNode *second)
{
    write_pointer(call, &first->next, second);
    write_pointer(call, &second->previous, first);
}

void HOOK(_ZNSt8__detail15_List_node_base7_M_hookEPS0_)(ListNode *node, ListNode *before)
{
    Call call = CALL_OF("std::list");
    link_pair(call, get(call, &before->previous), node);
    link_pair(call, node, before);
}

void HOOK(_ZNSt8__detail15_List_node_base9_M_unhookEv)(ListNode *node)
{
    Call call = CALL_OF("std::list");
    ListNode *previous = get(call, &node->previous);
    link_pair(call, previous, get(call, &node->next));
}

void HOOK(_ZNSt8__detail15_List_node_base11_M_transferEPS0_S1_)(ListNode *before, ListNode *first,
                                                                ListNode *end)
{
    Call call = CALL_OF("std::list");
    if (before == end)
        return;
    ListNode *last = get(call, &end->previous);
    link_pair(call, get(call, &first->previous), end);
    link_pair(call, get(call, &before->previous), first);
    link_pair(call, last, before);
}

void HOOK(_ZNSt8__detail15_List_node_base10_M_reverseEv)(ListNode *head)
{
    Call call = CALL_OF("std::list");
    ListNode *node = head;
    do {
        ListNode *next = get(call, &node->next);
        write_pointer(call, &node->next, get(call, &node->previous));
        write_pointer(call, &node->previous, next);
        node = next;
    } while (node != head);
}

/* Puts `head` in the place of `old`, whose links are `links`. */
static void take_over_list(Call call, ListNode *head, const ListNode *old, ListNode links)
{
    link_pair(call, head, links.next != old ? links.next : head);
    if (links.next != old)
        link_pair(call, links.previous, head);
}

void HOOK(_ZNSt8__detail15_List_node_base4swapERS0_S1_)(ListNode *one, ListNode *other)
{
    Call call = CALL_OF("std::list");
    ListNode ones, others;

    probe_read(call, one, &ones, sizeof ones, false);
    probe_read(call, other, &others, sizeof others, false);
    take_over_list(call, one, other, others);
    take_over_list(call, other, one, ones);
}

enum { LEFT, RIGHT };
enum { RED, BLACK };

/* Only the header is red. Its parent is the root, and its children are the first and last nodes. */
typedef struct TreeNode {
    int colour;
    struct TreeNode *parent, *children[2];
} TreeNode;

static bool is_header(Call call, TreeNode *node)
{
    return read_int(call, &node->colour) == RED;
}

static TreeNode *furthest(Call call, TreeNode *node, int side)
{
    for (TreeNode *child; (child = get(call, &node->children[side])) != NULL;)
        node = child;
    return node;
}

static TreeNode *neighbour(Call call, TreeNode *node, int side)
{
    TreeNode *child = get(call, &node->children[side]);

    if (is_header(call, node))
        return get(call, &node->children[RIGHT]);
    if (child != NULL)
        return furthest(call, child, !side);
    for (;;) {
        TreeNode *parent = get(call, &node->parent);
        if (is_header(call, parent) || get(call, &parent->children[side]) != node)
            return parent;
        node = parent;
    }
}

TreeNode *HOOK(_ZSt18_Rb_tree_incrementPSt18_Rb_tree_node_base)(TreeNode *node)
{
    return neighbour(CALL_OF("std::map"), node, RIGHT);
}

TreeNode *HOOK(_ZSt18_Rb_tree_decrementPSt18_Rb_tree_node_base)(TreeNode *node)
{
    return neighbour(CALL_OF("std::map"), node, LEFT);
}

SAME_HOOK(_ZSt18_Rb_tree_incrementPKSt18_Rb_tree_node_base,
          _ZSt18_Rb_tree_incrementPSt18_Rb_tree_node_base)
SAME_HOOK(_ZSt18_Rb_tree_decrementPKSt18_Rb_tree_node_base,
          _ZSt18_Rb_tree_decrementPSt18_Rb_tree_node_base)

static void adopt(Call call, TreeNode *parent, TreeNode **link, TreeNode *child)
{
    write_pointer(call, link, child);
    if (child != NULL)
        write_pointer(call, &child->parent, parent);
}

void HOOK(_ZSt29_Rb_tree_insert_and_rebalancebPSt18_Rb_tree_node_baseS0_RS_)(bool on_left,
                                                                             TreeNode *node,
                                                                             TreeNode *parent,
                                                                             TreeNode *header)
{
    Call call = CALL_OF("std::map");
    int side = on_left ? LEFT : RIGHT;

    write_int(call, &node->colour, BLACK);
    bytes_fill(call, node->children, 0, sizeof node->children);
    adopt(call, parent, parent == header ? &header->parent : &parent->children[side], node);
    for (int end = LEFT; end <= RIGHT; end++)
        if (parent == header || (end == side && get(call, &header->children[end]) == parent))
            write_pointer(call, &header->children[end], node);
}

static void replace(Call call, TreeNode *header, TreeNode *node, TreeNode *heir)
{
    TreeNode *parent = get(call, &node->parent);
    TreeNode **link = parent == header
                          ? &header->parent
                          : &parent->children[get(call, &parent->children[RIGHT]) == node];
    adopt(call, parent, link, heir);
}

TreeNode *HOOK(_ZSt28_Rb_tree_rebalance_for_erasePSt18_Rb_tree_node_baseRS_)(TreeNode *node,
                                                                             TreeNode *header)
{
    Call call = CALL_OF("std::map");
    TreeNode *left = get(call, &node->children[LEFT]);
    TreeNode *right = get(call, &node->children[RIGHT]);

    for (int end = LEFT; end <= RIGHT; end++)
        if (get(call, &header->children[end]) == node)
            write_pointer(call, &header->children[end], neighbour(call, node, !end));
    if (left == NULL || right == NULL) {
        replace(call, header, node, left != NULL ? left : right);
        return node;
    }
    TreeNode *heir = furthest(call, right, LEFT);
    replace(call, header, heir, get(call, &heir->children[RIGHT]));
    for (int side = LEFT; side <= RIGHT; side++)
        adopt(call, heir, &heir->children[side], get(call, &node->children[side]));
    replace(call, header, node, heir);
    return node;
}

size_t HOOK(_ZNKSt8__detail20_Prime_rehash_policy11_M_next_bktEm)(const void *policy, size_t wanted)
{
    (void)policy;
    return wanted | 1;
}

typedef struct {
    bool is_due;
    size_t buckets;
} Rehash;

Rehash HOOK(_ZNKSt8__detail20_Prime_rehash_policy14_M_need_rehashEmmm)(const void *policy,
                                                                       size_t buckets, size_t size,
                                                                       size_t added)
{
    enum { FIRST_BUCKETS = 13 };

    (void)policy;
    return (Rehash){buckets == 1 || size + added > buckets,
                    MAX(FIRST_BUCKETS, 2 * (size + added) + 1)};
}

size_t HOOK(_ZSt11_Hash_bytesPKvmm)(const void *bytes, size_t size, size_t hash)
{
    for (size_t i = 0; i < size; i++)
        hash = hash_mix(hash, byte_at(CALL_OF("std::hash"), bytes, i));
    return hash;
}
