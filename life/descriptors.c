// SPDX-License-Identifier: GPL-2.0
/*
 * Steps 2 and 5: getting descriptors that can be believed. The bus has no
 * checksum, so each is read until two copies agree. A device that has been
 * enumerated keeps its old ones if that fails.
 */

#include <linux/cleanup.h>
#include <linux/jhash.h>
#include <linux/slab.h>

#include "life/life.h"

#define MAX_COPIES	8	/* a finger on 0911:5288 spoils every other one */
/* After this many tries, take one copy and let the HID driver mend it if it can. */
#define MAX_DOUBTS	2

/* Never where one bad copy would replace a descriptor that works. */
static bool credulous(struct hidi2c_life *life)
{
	return hidi2c_quirk(life->quirks, HIDI2C_QUIRK_SINGLE_TRY) ||
	       (!life->report_desc && life->doubts[life->step] >= MAX_DOUBTS);
}

static void note_answer(struct hidi2c_life *life, const u8 *copy, size_t size)
{
	if (life->step != HIDI2C_STEP_DESCRIPTOR || !hidi2c_descriptor_valid(copy, size))
		return;
	life->answered = true;
	hidi2c_node_set_answered(life->node);
	hidi2c_wire_insist(life->wire, life->again);
}

/* Copies agree if their first @compared bytes do. @first, if given, is one. */
static int read_agreed(struct hidi2c_life *life, u16 reg, u8 *buf, size_t size, size_t compared,
		       const u8 *first)
{
	u32 hashes[MAX_COPIES];
	int copies = 0;

	if (first)
		hashes[copies++] = jhash(first, compared, 0);

	for (; copies < MAX_COPIES; copies++) {
		int err = hidi2c_read_register(life->wire, reg, buf, size);

		if (err)
			return err;
		note_answer(life, buf, size);
		if (credulous(life))
			return 0;

		hashes[copies] = jhash(buf, compared, 0);
		for (int i = 0; i < copies; i++)
			if (hashes[i] == hashes[copies])
				return 0;
	}
	life->doubts[life->step]++;
	return -EILSEQ;
}

/* Whether the device gives its HID descriptor, which may be read at any time. */
bool hidi2c_life_answers(struct hidi2c_life *life)
{
	struct hidi2c_descriptor *desc __free(kfree) = kzalloc(sizeof(*desc), GFP_KERNEL);

	return !desc || !hidi2c_read_register(life->wire, life->facts.descriptor_register,
					      (u8 *)desc, sizeof(*desc));
}

/* The firmware loader may log each miss, so spare the parts that are not fitted. */
static int load_overrides(struct hidi2c_life *life, u8 *buf, int err)
{
	bool refused = err == -ENXIO || err == -EREMOTEIO || err == -EIO;

	if (hidi2c_overrides_loaded(&life->overrides) || (err && err != -EILSEQ && !refused))
		return 0;
	/* A pad without descriptors may refuse their register, and still answer a read. */
	if (refused && (hidi2c_quirk(life->quirks, HIDI2C_QUIRK_SINGLE_TRY) ||
			hidi2c_read_input(life->wire, buf, 1, false)))
		return 0;

	if (hidi2c_stay_awake(life->owner))
		return -ECANCELED;
	hidi2c_overrides_load(&life->overrides, life->owner->dev, life->facts.id);
	hidi2c_allow_sleep(life->owner);
	return 0;
}

static size_t report_desc_size(struct hidi2c_life *life, const struct hidi2c_descriptor *desc)
{
	const struct firmware *file = hidi2c_override_report_desc(&life->overrides);

	return file ? file->size : le16_to_cpu(desc->report_desc_length);
}

static int fetch_descriptor(struct hidi2c_life *life, struct hidi2c_descriptor *desc)
{
	size_t size;
	int err = 0;

	if (!hidi2c_override_desc(&life->overrides))
		err = read_agreed(life, life->facts.descriptor_register, (u8 *)desc, sizeof(*desc),
				  HIDI2C_DESC_MEANING, NULL);
	if (load_overrides(life, (u8 *)desc, err))
		return -ECANCELED;
	if (hidi2c_override_desc(&life->overrides))
		*desc = *hidi2c_override_desc(&life->overrides);
	else if (err)
		return err;

	hidi2c_node_set_descriptor(life->node, desc);
	if (!hidi2c_descriptor_valid(desc, sizeof(*desc)))
		return -EBADMSG;
	size = report_desc_size(life, desc);
	if (size && size <= HID_MAX_DESCRIPTOR_SIZE)
		return 0;
	return life->doubts[life->step] ? -EBADMSG : -EMSGSIZE;
}

int hidi2c_read_descriptor(struct hidi2c_life *life)
{
	struct hidi2c_descriptor *desc __free(kfree) = kzalloc(sizeof(*desc), GFP_KERNEL);
	int err = desc ? fetch_descriptor(life, desc) : -ENOMEM;

	/* If it is dead, the next step will show that. A time-out has shown it already. */
	if (err)
		return life->report_desc && err != -ETIMEDOUT && err != -ECANCELED ? 0 : err;

	hidi2c_quirks_identify(life->quirks, &(struct hidi2c_identity) {
		life->facts.id, dev_name(life->owner->dev), le16_to_cpu(desc->vendor),
		le16_to_cpu(desc->product)
	});
	if (hidi2c_hid_ignored(life->hid, desc))
		return -ENODEV;

	if (memcmp(desc, hidi2c_wire_desc(life->wire), HIDI2C_DESC_MEANING)) {
		hidi2c_wire_set_desc(life->wire, desc);
		kfree(life->report_desc);
		life->report_desc = NULL;
	}
	return 0;
}

/* Only ever a first copy, so whatever it reads as does no harm. */
void hidi2c_read_early_copy(struct hidi2c_life *life)
{
	const struct hidi2c_descriptor *desc = hidi2c_wire_desc(life->wire);
	size_t size = report_desc_size(life, desc);

	if (hidi2c_override_report_desc(&life->overrides) || life->early_copy)
		return;
	life->early_copy = kzalloc(size, GFP_KERNEL);
	if (life->early_copy)
		hidi2c_read_register(life->wire, le16_to_cpu(desc->report_desc_register),
				     life->early_copy, size);
}

static int fetch_report_desc(struct hidi2c_life *life, u8 *buf, size_t size)
{
	const struct firmware *file = hidi2c_override_report_desc(&life->overrides);
	u16 reg = le16_to_cpu(hidi2c_wire_desc(life->wire)->report_desc_register);
	int err;

	if (file) {
		memcpy(buf, file->data, size);
		return 0;
	}

	err = read_agreed(life, reg, buf, size, size, life->early_copy);
	if (err || hidi2c_report_desc_valid(buf, size) ||
	    (life->report_desc && !memcmp(buf, life->report_desc, size)))
		return err;
	if (!memchr_inv(buf, buf[0], size))
		return -EBADMSG;
	if (credulous(life))
		return 0;
	life->doubts[life->step]++;
	return -EBADMSG;
}

int hidi2c_read_report_desc(struct hidi2c_life *life, bool last_chance)
{
	size_t size = report_desc_size(life, hidi2c_wire_desc(life->wire));
	u8 *buf = kzalloc(size, GFP_KERNEL);
	int err = buf ? fetch_report_desc(life, buf, size) : -ENOMEM;

	if (err) {
		kfree(buf);
		return last_chance && life->report_desc && err != -ETIMEDOUT ? 0 : err;
	}

	kfree(life->report_desc);
	life->report_desc = buf;
	life->report_desc_size = size;
	memset(life->doubts, 0, sizeof(life->doubts));
	return 0;
}
