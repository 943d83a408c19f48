// SPDX-License-Identifier: GPL-2.0
/*
 * Follows kmalloc(), kfree() and the log through their tracepoints. Unlike a
 * kmemleak scan this is exact at once, and sees memory that is still pointed at.
 */

#include <linux/hashtable.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <trace/events/kmem.h>
#include <trace/events/printk.h>

#include "rig.h"

#define MAX_BLOCKS	32768

struct block {
	struct hlist_node entry;
	const void *address;
	bool ours;
};

struct spied spied;
static struct block blocks[MAX_BLOCKS];
static unsigned int blocks_used;
static HLIST_HEAD(spare);
static DEFINE_HASHTABLE(live, 12);

/* UML has one CPU, so masking interrupts is all the locking that is needed. */
static void on_kfree(void *unused, unsigned long site, const void *address)
{
	struct block *block;

	guard(irqsave)();
	hash_for_each_possible(live, block, entry, (unsigned long)address) {
		if (block->address != address)
			continue;
		spied.live -= block->ours;
		spied.live_anywhere--;
		hash_del(&block->entry);
		hlist_add_head(&block->entry, &spare);
		return;
	}
}

static void on_kmalloc(void *unused, unsigned long site, const void *address, size_t asked,
		       size_t given, gfp_t flags, int node)
{
	struct block *block;

	if (ZERO_OR_NULL_PTR(address))
		return;
	/* kfree_rcu() has no tracepoint. */
	on_kfree(NULL, site, address);

	guard(irqsave)();
	block = hlist_entry_safe(spare.first, struct block, entry);
	if (WARN_ON_ONCE(!block && blocks_used == MAX_BLOCKS))
		return;
	if (block)
		hlist_del(&block->entry);
	else
		block = &blocks[blocks_used++];

	block->address = address;
	block->ours = within_module(site, THIS_MODULE);
	hash_add(live, &block->entry, (unsigned long)address);
	spied.allocations += block->ours && gfpflags_allow_blocking(flags);
	spied.live += block->ours;
	spied.live_anywhere++;
}

static void on_line(void *unused, const char *text, size_t size)
{
	if (!str_has_prefix(text, "hidi2c"))
		return;
	spied.lines++;
	snprintf(spied.line, sizeof(spied.line), "%.*s", (int)size, text);
}

void spy_start(void)
{
	spied = (struct spied){};
	blocks_used = 0;
	INIT_HLIST_HEAD(&spare);
	hash_init(live);
	WARN_ON(register_trace_kfree(on_kfree, NULL) || register_trace_kmalloc(on_kmalloc, NULL) ||
		register_trace_console(on_line, NULL));
}

void spy_stop(void)
{
	unregister_trace_console(on_line, NULL);
	unregister_trace_kmalloc(on_kmalloc, NULL);
	unregister_trace_kfree(on_kfree, NULL);
}
