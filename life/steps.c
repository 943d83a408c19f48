// SPDX-License-Identifier: GPL-2.0
/*
 * Steps 2 to 5 of bringing a device up; step 1, the firmware, is the front
 * end's. Waking and recovery run the part of them that their rung calls for.
 *
 * The first try keeps Windows' pace, and the sentinel proves that the device
 * kept up. After any doubt, each power-on is followed by HIDI2C_SETTLE_MS.
 */

#include <linux/delay.h>
#include <linux/firmware.h>
#include <linux/slab.h>

#include "i2c-hid.h"
#include "trace.h"

#define POWER_ON_MS		1
#define BLIND_RESET_MS		100	/* when no sentinel is to be expected */
#define SENTINEL_MS		1000
#define LONGEST_RESET_MS	5000	/* that the protocol allows */
#define OUTWAIT_MS		250
#define SLOW_BOOT_MS		1100
#define REST_AFTER_SLEEP_MS	50
#define MAX_COPIES		4	/* enough for two that agree, if one is wrong */
/* After this many tries, take one copy and let the HID driver mend it if it can. */
#define MAX_DOUBTS		2

static bool single_try(struct hidi2c *ih)
{
	return hidi2c_quirk(ih, HIDI2C_QUIRK_SINGLE_TRY);
}

/* Never where one bad copy would replace a HID device that works. */
static bool credulous(struct hidi2c *ih)
{
	return single_try(ih) || (!ih->hid && ih->doubts >= MAX_DOUBTS);
}

/*
 * The bus has no checksum, so read until two copies in a row agree. If
 * @have_copy, @buf holds a first one already.
 */
static int read_agreed(struct hidi2c *ih, u16 reg, u8 *buf, size_t size, bool have_copy)
{
	u8 *copy __free(kfree) = kzalloc(size, GFP_KERNEL);

	if (!copy)
		return -ENOMEM;

	for (int i = 0; i < MAX_COPIES; i++) {
		int err = hidi2c_read_register(ih, reg, copy, size);

		if (err)
			return err;
		if ((i || have_copy) && !memcmp(buf, copy, size))
			return 0;
		memcpy(buf, copy, size);
		if (credulous(ih))
			return 0;
	}
	return -EILSEQ;
}

/* A pad without descriptors may refuse their register, and still answer a read. */
static bool answers(struct hidi2c *ih, int err)
{
	if (err != -ENXIO && err != -EREMOTEIO && err != -EIO)
		return !err || err == -EILSEQ;
	return !single_try(ih) && !hidi2c_transfer(ih, NULL, 0, ih->input.frame, 1, false);
}

static int read_descriptor(struct hidi2c *ih)
{
	struct hidi2c_descriptor desc = {};
	int err = 0;

	if (!ih->desc_override)
		err = read_agreed(ih, ih->facts.descriptor_register, (u8 *)&desc, sizeof(desc),
				  false);

	/* The firmware loader may log each miss, so spare the parts that are not fitted. */
	if (!ih->overrides_loaded && answers(ih, err) && hidi2c_overrides_load(ih))
		return -ECANCELED;
	if (ih->desc_override)
		desc = *ih->desc_override;
	else if (err)
		return err;

	hidi2c_node_set_descriptor(ih->node, &desc);
	if (!hidi2c_descriptor_valid(&desc, sizeof(desc)))
		return -EBADMSG;

	scoped_guard(mutex, &ih->lock) {
		ih->desc = desc;
		ih->known_quirks = hidi2c_quirks_lookup(ih->facts.id, le16_to_cpu(desc.vendor),
							le16_to_cpu(desc.product));
		hidi2c_update_quirks(ih);
	}

	if (hidi2c_hid_ignored(ih))
		return -ENODEV;

	ih->report_desc_size = ih->report_desc_file ? ih->report_desc_file->size :
						      le16_to_cpu(desc.report_desc_length);
	if (!ih->report_desc_size || ih->report_desc_size > HID_MAX_DESCRIPTOR_SIZE)
		return -EMSGSIZE;

	kfree(ih->report_desc);
	ih->report_desc = kzalloc(ih->report_desc_size, GFP_KERNEL);
	return ih->report_desc ? 0 : -ENOMEM;
}

static bool slow(struct hidi2c *ih)
{
	return ih->slow || hidi2c_quirk(ih, HIDI2C_QUIRK_SLOW_START);
}

int hidi2c_power_on(struct hidi2c *ih)
{
	int err = hidi2c_command(ih, HIDI2C_CMD_POWER_ON);

	if (err)
		return err;
	ih->powered = true;
	hidi2c_gate_unsettle(ih);

	/* Only now: a read before the power-on hangs a Weida chip. */
	if (ih->input.mode == HIDI2C_INPUT_OFF)
		hidi2c_input_set(ih, HIDI2C_INPUT_LISTEN);
	return hidi2c_sleep_until(ih, slow(ih) ? ih->settled_at : hidi2c_in_ms(POWER_ON_MS));
}

/* A failure is of no use to anyone: the system sleeps, or we leave, regardless. */
void hidi2c_power_off(struct hidi2c *ih)
{
	if (!ih->powered)
		return;
	ih->powered = false;
	hidi2c_command(ih, HIDI2C_CMD_SLEEP);
	if (hidi2c_quirk(ih, HIDI2C_QUIRK_REST_AFTER_SLEEP))
		msleep(REST_AFTER_SLEEP_MS);
}

/* Return: whether the sentinel came within @ms of RESET. */
static bool await_sentinel(struct hidi2c *ih, unsigned int ms)
{
	struct hidi2c_input *in = &ih->input;

	wait_event_hrtimeout(ih->wait, !READ_ONCE(in->resetting) || READ_ONCE(ih->parked),
			     hidi2c_time_to(ktime_add_ms(in->reset_at, ms)));
	return !READ_ONCE(in->resetting);
}

static bool overlaps(struct hidi2c *ih)
{
	return hidi2c_quirk(ih, HIDI2C_QUIRK_OVERLAP) && !slow(ih) && !ih->report_desc_file &&
	       ih->ladder.rung == HIDI2C_RUNG_ENUMERATE;
}

static int finish_reset(struct hidi2c *ih)
{
	bool came = await_sentinel(ih, BLIND_RESET_MS);

	/* A stuck line reads as a sentinel too, and so does a report that RESET dropped. */
	ih->reset_unconfirmed = hidi2c_quirk(ih, HIDI2C_QUIRK_SILENT_RESET) ||
				!hidi2c_input_trusted(ih) || (came && READ_ONCE(ih->input.crossed));
	if (ih->reset_unconfirmed)
		return hidi2c_sleep_until(ih, ktime_add_ms(ih->input.reset_at, BLIND_RESET_MS));
	if (came)
		return 0;

	/* Boot, module load and suspend all wait for probe. */
	complete(&ih->first_try);
	if (await_sentinel(ih, single_try(ih) ? LONGEST_RESET_MS : SENTINEL_MS))
		return 0;
	if (single_try(ih) || !slow(ih) || READ_ONCE(ih->parked))
		return -ETIME;

	/* Every such device on record works all the same, unless its line is dead. */
	ih->reset_unconfirmed = true;
	hidi2c_input_reset_over(ih, true);
	return 0;
}

/*
 * Waits, and says to try again, while the device may still be resetting: it can
 * refuse or garble transfers then, and another RESET would only start that anew.
 */
static bool outwait_reset(struct hidi2c *ih)
{
	return ih->reset_unconfirmed && !single_try(ih) &&
	       ktime_ms_delta(ktime_get(), ih->input.reset_at) < LONGEST_RESET_MS &&
	       !hidi2c_sleep_until(ih, hidi2c_in_ms(OUTWAIT_MS));
}

static int reset(struct hidi2c *ih)
{
	int err;

	hidi2c_hid_note_reset(ih);
	err = hidi2c_input_reset(ih);
	/* Only ever a first copy, so whatever it reads as does no harm. */
	if (!err && overlaps(ih))
		hidi2c_read_register(ih, le16_to_cpu(ih->desc.report_desc_register),
				     ih->report_desc, ih->report_desc_size);
	if (!err)
		err = finish_reset(ih);
	hidi2c_input_reset_over(ih, false);
	if (err || hidi2c_quirk(ih, HIDI2C_QUIRK_SINGLE_POWER_ON))
		return err;

	/* SiS needs this, and so may any device that only ever met Linux. */
	do {
		err = hidi2c_power_on(ih);
	} while (err && outwait_reset(ih));
	return err;
}

static int fetch_report_desc(struct hidi2c *ih, bool have_copy)
{
	u8 *buf = ih->report_desc;
	size_t size = ih->report_desc_size;
	int err = read_agreed(ih, le16_to_cpu(ih->desc.report_desc_register), buf, size, have_copy);

	if (err || hidi2c_report_desc_valid(buf, size) || hidi2c_hid_has_report_desc(ih))
		return err;
	return credulous(ih) && memchr_inv(buf, buf[0], size) ? 0 : -EBADMSG;
}

static int read_report_desc(struct hidi2c *ih)
{
	int err;

	if (ih->report_desc_file) {
		memcpy(ih->report_desc, ih->report_desc_file->data, ih->report_desc_size);
		return 0;
	}

	err = fetch_report_desc(ih, overlaps(ih));
	while (err && outwait_reset(ih))
		err = fetch_report_desc(ih, false);
	return err;
}

static const struct {
	int (*run)(struct hidi2c *ih);
	enum hidi2c_rung rung;		/* the lowest that needs it */
} steps[] = {
	[HIDI2C_STEP_DESCRIPTOR]	= { read_descriptor,	HIDI2C_RUNG_ENUMERATE },
	[HIDI2C_STEP_POWER]		= { hidi2c_power_on,	HIDI2C_RUNG_POWER },
	[HIDI2C_STEP_RESET]		= { reset,		HIDI2C_RUNG_RESET },
	[HIDI2C_STEP_REPORT_DESC]	= { read_report_desc,	HIDI2C_RUNG_ENUMERATE },
};

/* With input off and the gate closed. On failure, ih->step is the one that failed. */
int hidi2c_run_steps(struct hidi2c *ih, enum hidi2c_rung rung)
{
	for (int step = HIDI2C_STEP_DESCRIPTOR; step < ARRAY_SIZE(steps); step++) {
		int err;

		if (rung < steps[step].rung)
			continue;
		ih->step = step;
		err = READ_ONCE(ih->parked) ? -ECANCELED : steps[step].run(ih);
		trace_hidi2c_step(ih->dev, step, err);
		if (err == -EILSEQ || (err == -EBADMSG && step == HIDI2C_STEP_REPORT_DESC))
			ih->doubts++;
		if (err)
			return err;
	}
	ih->doubts = 0;

	if (rung >= HIDI2C_RUNG_RESET && hidi2c_quirk(ih, HIDI2C_QUIRK_SLOW_BOOT))
		return hidi2c_power_on(ih) ?: hidi2c_sleep_until(ih, hidi2c_in_ms(SLOW_BOOT_MS));
	return 0;
}
