// SPDX-License-Identifier: GPL-2.0
/*
 * Gets a descriptor's bytes from a file: binary, plain hex, or hid-recorder's
 * text. Of that, only "R: LENGTH BYTES" and the "I: BUS VID PID" after it matter.
 */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../hidi2cctl.h"

#define MAX_DEVICES	64
#define SEPARATORS	BLANKS ","
#define END_OF_FILE	0x1a	/* from DOS */

struct recorded {
	struct bytes desc;
	const char *product;
	unsigned int line;
};

struct recording {
	const char *path;
	unsigned int line;
	struct recorded devices[MAX_DEVICES];
	size_t count;
};

/* All that matters is ASCII, so UTF-16 is only narrowed. Return: a copy with \n for line ends. */
static struct bytes decode(struct bytes file)
{
	bool little = starts_with((char *)file.data, "\xff\xfe");
	bool wide = little || starts_with((char *)file.data, "\xfe\xff");
	struct bytes text = { must(calloc(file.size + 1, 1)), 0 };
	unsigned int previous = 0;

	for (size_t at = wide ? 2 : 0; at + wide < file.size; at += 1 + wide) {
		unsigned int c = file.data[at];

		if (wide) {
			c = file.data[at + little] << 8 | file.data[at + !little];
			c = c == 0xa0 ? ' ' : c > UINT8_MAX ? '?' : c;
		} else if (starts_with((char *)file.data + at, "\xef\xbb\xbf")) {
			/* A byte order mark; joined files have several. */
			at += 2;
			continue;
		} else if (starts_with((char *)file.data + at, "\xc2\xa0")) {
			/* A no-break space, from a web page */
			at++;
			c = ' ';
		}
		if (c != '\n' || previous != '\r')
			text.data[text.size++] = c == '\r' || c == END_OF_FILE ? '\n' : c;
		previous = c;
	}
	return text;
}

/* No descriptor can do without the bytes 0 to 8: they are its lengths, pages and types. */
static bool is_text(struct bytes text)
{
	for (size_t i = 0; i < text.size; i++)
		if (text.data[i] < '\t')
			return false;
	return true;
}

static char *next_token(char **rest)
{
	return strtok_r(NULL, SEPARATORS, rest);
}

/* Return: the first word that is not hex, or NULL. */
static const char *take_hex(struct bytes *bytes, char *rest)
{
	for (char *word; (word = next_token(&rest));)
		if (!append_hex(bytes, strncasecmp(word, "0x", 2) ? word : word + 2))
			return word;
	return NULL;
}

static noreturn void broken(const struct recording *rec, const char *problem)
{
	fail(EXIT_BAD_INPUT, "%s: line %u: %s", rec->path, rec->line, problem);
}

static void take_descriptor(struct recording *rec, char *rest)
{
	struct recorded device = { .line = rec->line };
	const char *length = next_token(&rest), *bad;

	if (!length || !made_of(length, "0123456789"))
		broken(rec, "R: is not followed by a length in decimal");
	bad = take_hex(&device.desc, rest);
	if (bad)
		broken(rec, format("\"%.20s\" is not a byte in hex", bad));
	if (strtoul(length, NULL, 10) != device.desc.size)
		broken(rec, format("R: promises %.20s bytes and the line has %zu; %s", length,
				   device.desc.size, "was it folded, cut or edited?"));
	if (rec->count == MAX_DEVICES)
		broken(rec, "too many devices");
	rec->devices[rec->count++] = device;
}

static void take_identity(struct recording *rec, const char *rest)
{
	unsigned int vendor, product;

	if (sscanf(rest, "%*x %x %x", &vendor, &product) != 2)
		broken(rec, "I: is not followed by a bus, a vendor and a product in hex");
	if (rec->count)
		rec->devices[rec->count - 1].product = format("%04x:%04x", vendor, product);
}

static bool same_bytes(struct bytes a, struct bytes b)
{
	return a.size == b.size && (!a.size || !memcmp(a.data, b.data, a.size));
}

static struct bytes choose(const struct recording *rec, const char *product)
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
		clear &= same_bytes(chosen->desc, one->desc);
		list = join(list, ", ", format("line %u (%s)", one->line, one->product ?: "no I:"));
	}
	if (!clear)
		fail(EXIT_BAD_INPUT, "%s has several descriptors: %s; keep only one R: line",
		     rec->path, list);
	if (!named && product && chosen->product)
		say("Warning: %s was recorded from %s, and this device is %s.", rec->path,
		    chosen->product, product);
	return chosen->desc;
}

/* @product, if known, picks among several recorded devices. */
struct bytes read_descriptor_file(const char *path, const char *product)
{
	struct bytes file = read_file(path), text, plain = {};
	struct recording rec = { .path = path };
	const char *not_hex = NULL;
	unsigned int not_hex_line = 0;

	if (!file.data)
		fail(EXIT_BAD_INPUT, "cannot read %s: %m", path);
	text = decode(file);
	if (!is_text(text))
		return file;

	for (char *rest = (char *)text.data; rest;) {
		char *line = strsep(&rest, "\n");

		rec.line++;
		line = trim(strsep(&line, "#"));
		if (!strncasecmp(line, "R:", 2)) {
			take_descriptor(&rec, line + 2);
		} else if (!strncasecmp(line, "I:", 2)) {
			take_identity(&rec, line + 2);
		} else if (!not_hex) {
			not_hex = take_hex(&plain, line);
			not_hex_line = rec.line;
		}
	}
	if (rec.count)
		return choose(&rec, product);

	rec.line = not_hex_line;
	if (not_hex)
		broken(&rec, format("\"%.20s\" is not hex, and the file has no R: line", not_hex));
	if (!plain.size)
		fail(EXIT_BAD_INPUT, "%s has no descriptor in it", path);
	return plain;
}
