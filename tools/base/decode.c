// SPDX-License-Identifier: GPL-2.0
/*
 * Text as editors, web pages and Windows save it, made plain: UTF-8 with \n for
 * line ends, ordinary spaces, quotes and hyphens, and no byte order marks.
 */

#include <string.h>

#include "base.h"

#define BYTE_ORDER_MARK	0xfeff
#define HIGH_SURROGATE	0xd800
#define LOW_SURROGATE	0xdc00
#define SURROGATE_BITS	10
#define FIRST_PAIRED	0x10000

static const struct {
	const char *fancy, *plain;
} spellings[] = {
	{ "\r\r\n", "\n" }, { "\r\n", "\n" }, { "\r", "\n" },
	{ "\x1a", "\n" },				/* DOS's end of file */
	{ "\xef\xbb\xbf", "" },				/* joined files have several */
	{ "\xe2\x80\x8b", "" },				/* zero-width space */
	{ "\xc2\xa0", " " }, { "\xe2\x80\xaf", " " },	/* no-break spaces */
	{ "\xe2\x80\x9c", "\"" }, { "\xe2\x80\x9d", "\"" },
	{ "\xe2\x80\x98", "'" }, { "\xe2\x80\x99", "'" },
	{ "\xe2\x80\x91", "-" }, { "\xe2\x80\x93", "-" },
};

struct encoding {
	size_t width;
	bool big_endian;
};

static uint32_t unit_at(struct bytes file, size_t at, struct encoding how)
{
	uint32_t unit = 0;

	for (size_t i = 0; i < how.width; i++)
		unit = unit << 8 | file.data[at + (how.big_endian ? i : how.width - 1 - i)];
	return unit;
}

/* No descriptor can do without the bytes 0 to 8: they are its lengths, pages and types. */
static bool is_control(uint32_t unit)
{
	return unit < '\t';
}

/* By its mark; or, with none, because more than half of it is ASCII when read so. */
static bool is_written_in(struct bytes file, struct encoding how)
{
	size_t ascii = 0, units = file.size / how.width;

	for (size_t i = 0; i < units; i++) {
		uint32_t unit = unit_at(file, i * how.width, how);

		if (is_control(unit))
			return false;
		ascii += unit <= '~';
	}
	return how.width == 1 || 2 * ascii > units ||
	       (units && unit_at(file, 0, how) == BYTE_ORDER_MARK);
}

static void append_utf8(struct buffer *text, uint32_t code)
{
	static const uint8_t lead[] = { 0x00, 0xc0, 0xe0, 0xf0 };
	int more = (code >= 0x80) + (code >= 0x800) + (code >= FIRST_PAIRED);

	append_part(text, &(char){ lead[more] | code >> 6 * more }, 1);
	while (more--)
		append_part(text, &(char){ 0x80 | (code >> 6 * more & 0x3f) }, 1);
}

static char *to_utf8(struct bytes file, struct encoding how)
{
	struct buffer text = {};
	uint32_t high = 0;

	append(&text, "");
	for (size_t at = 0; at + how.width <= file.size; at += how.width) {
		uint32_t unit = unit_at(file, at, how);

		if (unit >> SURROGATE_BITS == HIGH_SURROGATE >> SURROGATE_BITS)
			high = (unit - HIGH_SURROGATE) << SURROGATE_BITS;
		else if (unit >> SURROGATE_BITS == LOW_SURROGATE >> SURROGATE_BITS)
			append_utf8(&text, FIRST_PAIRED + high + unit - LOW_SURROGATE);
		else
			append_utf8(&text, unit);
	}
	return text.text;
}

/* @file ends in a NUL, as read_file() leaves it. Return: NULL if it is not text. */
char *decode_text(struct bytes file)
{
	static const struct encoding encodings[] = {
		{ 4, false }, { 4, true }, { 2, false }, { 2, true }, { 1, false },
	};

	for (const struct encoding *how = encodings; how < encodings + COUNT(encodings); how++) {
		char *text;

		if (!is_written_in(file, *how))
			continue;
		text = how->width == 1 ? format("%s", file.data) : to_utf8(file, *how);
		for (size_t i = 0; i < COUNT(spellings); i++)
			if (strstr(text, spellings[i].fancy))
				text = replace(text, spellings[i].fancy, spellings[i].plain);
		return text;
	}
	return NULL;
}
