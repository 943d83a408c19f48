// SPDX-License-Identifier: GPL-2.0
/*
 * Tells by its contents what kind of file holds a descriptor.
 */

#include <string.h>

#include "descriptor.h"

/* Far more than any dump needs. A recording may be longer, but has its descriptors first. */
#define MAX_READ 0x100000

/* No descriptor begins with any of these. */
static const struct {
	const char *magic, *form;
} foreign[] = {
	{ "\x1f\x8b",		"compressed with gzip; unpack it with gunzip" },
	{ "\3757zXZ",		"compressed with xz; unpack it with unxz" },
	{ "\x28\xb5\x2f\xfd",	"compressed with zstd; unpack it with unzstd" },
	{ "BZh",		"compressed with bzip2; unpack it with bunzip2" },
	{ "PK\x03\x04",		"a zip archive or an office document; unpack it, or save as text" },
	{ "7z\xbc\xaf",		"a 7z archive; unpack it" },
	{ "%PDF",		"a PDF document; save the bytes as plain text" },
	{ "{\\rtf",		"rich text (RTF); save it as plain text" },
	{ "<",			"a web page or XML; download the raw file" },
	{ "\x89PNG",		"a PNG picture" },
	{ "\xff\xd8\xff",	"a JPEG picture" },
	{ "\177ELF",		"a program or a module (ELF)" },
	{ "DSDT",		"an ACPI table, which holds no descriptor" },
	{ "SSDT",		"an ACPI table, which holds no descriptor" },
	{ "{\n  \"",		"JSON; give the text that is printed without --json" },
};

#define TEXT_PER_ODD_BYTE 20
#define TAR_MAGIC	"ustar"
#define TAR_MAGIC_AT	257

static void refuse_foreign(const char *path, struct bytes file)
{
	for (size_t i = 0; i < COUNT(foreign); i++)
		if (starts_with((char *)file.data, foreign[i].magic))
			fail(EXIT_BAD_INPUT, "%s is %s", path, foreign[i].form);
	if (file.size > TAR_MAGIC_AT && starts_with((char *)file.data + TAR_MAGIC_AT, TAR_MAGIC))
		fail(EXIT_BAD_INPUT, "%s is a tar archive; unpack it", path);
}

/* Far more than a few bytes of a descriptor are not ASCII. */
static void refuse_damaged_text(const char *path, struct bytes file)
{
	size_t odd = 0, first = 0;

	for (size_t at = file.size; at--;) {
		odd += file.data[at] < '\t' || file.data[at] > '~';
		first = file.data[at] < '\t' ? at : first;
	}
	if (odd * TEXT_PER_ODD_BYTE < file.size && descriptor_problem(file))
		fail(EXIT_BAD_INPUT, "%s looks like text, but has the byte 0x%02x at offset %zu",
		     path, file.data[first], first);
}

char *next_line(struct source *source)
{
	source->line += !!source->rest;
	return source->rest ? trim(strsep(&source->rest, "\n")) : NULL;
}

void bad_line(const struct source *source, const char *problem)
{
	fail(EXIT_BAD_INPUT, "%s: line %u: %s", source->path, source->line, problem);
}

/* @product, if known, picks among several recorded devices. Return: one descriptor or both. */
struct descriptors read_descriptors(const char *path, const char *product)
{
	struct bytes file = read_start(path, MAX_READ);
	struct source source = { .path = path, .cut = file.size == MAX_READ };

	if (!file.data)
		fail(EXIT_BAD_INPUT, "cannot read %s: %m", path);
	refuse_foreign(path, file);
	source.rest = decode_text(file);
	if (source.cut && source.rest)
		*(strrchr(source.rest, '\n') ?: source.rest) = '\0';
	if (source.rest && is_recording(source.rest))
		return read_recording(&source, product);
	if (source.cut)
		fail(EXIT_BAD_INPUT, "%s is too large: a descriptor has at most %d bytes", path,
		     MAX_REPORT_DESC);

	if (source.rest)
		file = read_dump(&source);
	else
		refuse_damaged_text(path, file);
	if (!file.size)
		fail(EXIT_BAD_INPUT, "%s has no descriptor in it", path);
	if (is_hid_descriptor(file))
		return (struct descriptors){ .hid = file };
	return (struct descriptors){ .report = file };
}
