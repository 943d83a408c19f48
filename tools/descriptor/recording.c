// SPDX-License-Identifier: GPL-2.0
/*
 * The text of hid-recorder and of "report". Only "R: LENGTH BYTES" matters, with
 * the "I: BUS VID PID" after it and the HID descriptor before it.
 */

#include <stdlib.h>
#include <string.h>

#include "descriptor.h"

#define MAX_DEVICES 64

struct recorded {
	struct descriptors desc;
	const char *product;
	unsigned int line;
};

struct recording {
	struct source *source;
	struct recorded devices[MAX_DEVICES];
	size_t count;
	bool joins;		/* an R: now belongs with the HID descriptor before it */
};

/* Return: what follows @tag, if @line begins with it. Blanks in @tag stand for any number. */
static char *after_tag(const char *line, const char *tag)
{
	for (line += strspn(line, " \t"); *tag; tag++) {
		if (*tag == ' ')
			line += strspn(line, " \t");
		else if (strncasecmp(line++, tag, 1))
			return NULL;
	}
	return (char *)line;
}

bool is_recording(const char *text)
{
	for (; text; text = strchr(text, '\n')) {
		text += *text == '\n';
		if (after_tag(text, "R:") || after_tag(text, HID_DESC_TAG))
			return true;
	}
	return false;
}

static char *next_word(char **rest)
{
	return strtok_r(NULL, BLANKS ",", rest);
}

static struct bytes take_hex(const struct recording *rec, char *rest)
{
	struct bytes bytes = {};

	for (char *word; (word = next_word(&rest));)
		if (!append_hex(&bytes, strncasecmp(word, "0x", 2) ? word : word + 2))
			bad_line(rec->source, format("\"%.20s\" is not a byte in hex", word));
	return bytes;
}

static struct recorded *add_device(struct recording *rec)
{
	if (rec->count == MAX_DEVICES)
		bad_line(rec->source, "too many devices");
	rec->devices[rec->count].line = rec->source->line;
	return &rec->devices[rec->count++];
}

static void take_hid_descriptor(struct recording *rec, char *rest)
{
	struct recorded *device = add_device(rec);
	struct bytes desc = take_hex(rec, rest);

	if (desc.size != HID_DESC_SIZE)
		bad_line(rec->source, format("the HID descriptor has %zu bytes, not %d", desc.size,
					     HID_DESC_SIZE));
	device->desc.hid = desc;
	device->product = format("%04x:%04x", hid_word(desc, VENDOR_ID),
				 hid_word(desc, PRODUCT_ID));
}

static void take_report_descriptor(struct recording *rec, char *rest)
{
	struct recorded *device = rec->joins ? &rec->devices[rec->count - 1] : add_device(rec);
	const char *length = next_word(&rest);
	struct bytes desc;

	if (!length || !made_of(length, DIGITS))
		bad_line(rec->source, "R: is not followed by a length in decimal");
	desc = take_hex(rec, rest);
	if (strtoul(length, NULL, 10) != desc.size)
		bad_line(rec->source, format("R: promises %.20s bytes and the line has %zu; %s",
					     length, desc.size, "was it folded, cut or edited?"));
	if (!desc.size)
		bad_line(rec->source, "the descriptor has 0 bytes");
	device->desc.report = desc;
}

static void take_identity(struct recording *rec, const char *rest)
{
	unsigned int vendor, product;

	if (sscanf(rest, "%*x %x %x", &vendor, &product) != 2)
		bad_line(rec->source, "I: is not followed by a bus, a vendor and a product in hex");
	if (rec->count)
		rec->devices[rec->count - 1].product = format("%04x:%04x", vendor, product);
}

static struct descriptors choose(const struct recording *rec, const char *product)
{
	const struct recorded *chosen = NULL;
	bool named = false, clear = true;
	char *list = NULL;

	for (size_t i = 0; i < rec->count; i++)
		named |= equal(rec->devices[i].product, product);
	for (const struct recorded *one = rec->devices; one < rec->devices + rec->count; one++) {
		if (named && !equal(one->product, product))
			continue;
		chosen = chosen ?: one;
		clear &= same_bytes(chosen->desc.report, one->desc.report) &&
			 same_bytes(chosen->desc.hid, one->desc.hid);
		list = join(list, ", ", format("line %u (%s)", one->line, one->product ?: "no I:"));
	}
	if (!clear)
		fail(EXIT_BAD_INPUT, "%s has several descriptors: %s; keep only one device's",
		     rec->source->path, list);
	if (!named && product && chosen->product && rec->source->cut)
		fail(EXIT_BAD_INPUT, "%s is too large to search, and does not begin with %s; %s",
		     rec->source->path, product, "keep only that device's R: line");
	if (!named && product && chosen->product)
		say("Warning: %s was recorded from %s, and this device is %s.", rec->source->path,
		    chosen->product, product);
	return chosen->desc;
}

struct descriptors read_recording(struct source *source, const char *product)
{
	struct recording rec = { .source = source };

	for (char *line; (line = next_line(source));) {
		char *hid = after_tag(line, HID_DESC_TAG), *rest = hid ?: line;

		rest = strsep(&rest, "#");
		if (hid)
			take_hid_descriptor(&rec, rest);
		else if (after_tag(rest, "R:"))
			take_report_descriptor(&rec, after_tag(rest, "R:"));
		else if (after_tag(rest, "I:"))
			take_identity(&rec, after_tag(rest, "I:"));
		rec.joins = hid || (rec.joins && !*rest);
	}
	return choose(&rec, product);
}
