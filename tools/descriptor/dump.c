// SPDX-License-Identifier: GPL-2.0
/*
 * Bytes written out in hex: bare, as a C array, with the offsets of xxd, hexdump
 * and od, or as debugfs gives them in "rdesc".
 */

#include <stdlib.h>
#include <string.h>

#include "descriptor.h"

#define MIN_OFFSET_DIGITS	6	/* od -Ax; with a colon, any number will do */
#define USAGE_PAGE_1		0x05	/* with one byte of data */
#define USAGE_PAGE_2		0x06
#define BYTE_FORMS		"dump single bytes, with xxd, hexdump -C or od -tx1"

/* The bases that a dump's offsets may still be in. */
static const int bases[] = { 8, 16, 10 };

struct dump {
	struct source *source;
	struct bytes bytes;
	size_t word_size;		/* of the first word, in bytes */
	bool ruled_out[COUNT(bases)];
	size_t last_row;		/* how many bytes it had */
	bool repeating;			/* the line before was "*" */
};

/* Overwrites comments with spaces, and keeps their line ends. */
static void blank_comments(char *text)
{
	while (*text) {
		char *end = text;

		if (starts_with(text, "/*"))
			end = strstr(text + 2, "*/") ? strstr(text + 2, "*/") + 2 : text;
		else if (starts_with(text, "//") || *text == '#')
			end = strchrnul(text, '\n');
		if (end == text)
			text++;
		for (; text < end; text++)
			*text = *text == '\n' ? '\n' : ' ';
	}
}

static void check_size(const struct dump *dump, unsigned long long size)
{
	if (size > MAX_REPORT_DESC)
		bad_line(dump->source, format("too large: a descriptor has at most %d bytes",
					      MAX_REPORT_DESC));
}

static bool take_word(struct dump *dump, const char *word)
{
	if (!strncasecmp(word, "0x", 2))
		word = strlen(word) == 3 ? format("0%s", word + 2) : word + 2;
	if (!append_hex(&dump->bytes, word))
		return false;
	dump->word_size = dump->word_size ?: strlen(word) / 2;
	check_size(dump, dump->bytes.size);
	return true;
}

static noreturn void not_hex(const struct dump *dump, const char *word)
{
	if (made_of(word, DIGITS))
		bad_line(dump->source, format("\"%.20s\" looks like octal or decimal; %s", word,
					      BYTE_FORMS));
	bad_line(dump->source, format("\"%.20s\" is not hex, and the file has no R: line", word));
}

/* The command that made a dump, or the fence around it, is often pasted with it. */
static bool is_filler(const char *line)
{
	return !*line || *line == '#' || starts_with(line, "$ ") || starts_with(line, "```");
}

/* After the bytes, "rdesc" says what the HID core made of them. */
static bool ends_rdesc(const char *line)
{
	return starts_with(line, "INPUT[") || starts_with(line, "INPUT(") ||
	       starts_with(line, "OUTPUT[") || starts_with(line, "OUTPUT(") ||
	       starts_with(line, "FEATURE[") || starts_with(line, "FEATURE(");
}

static void read_bare(struct dump *dump)
{
	for (char *line; (line = next_line(dump->source)) && !ends_rdesc(line);) {
		if (is_filler(line))
			continue;
		if (equal(line, "*"))
			bad_line(dump->source, "\"*\" leaves lines out; dump it again with -v");
		for (char *word; (word = strtok_r(NULL, BLANKS ",", &line));)
			if (!take_word(dump, word))
				not_hex(dump, word);
	}
}

/* Between the braces, a number without 0x is decimal. */
static void read_array(struct dump *dump)
{
	char *open = strchr(dump->source->rest, '{'), *close = strchr(open, '}');

	if (!close)
		fail(EXIT_BAD_INPUT, "%s: the C array has no closing brace", dump->source->path);
	if (strchr(close, '{'))
		fail(EXIT_BAD_INPUT, "%s has several C arrays; keep only one", dump->source->path);
	*close = '\0';
	for (char *c = dump->source->rest; c <= open; c++)
		*c = *c == '\n' ? '\n' : ' ';

	for (char *line; (line = next_line(dump->source));) {
		for (char *word, *end; (word = strtok_r(NULL, BLANKS ",", &line));) {
			unsigned long value = strtoul(word, &end, 0);
			bool octal = *word == '0' && made_of(word + 1, DIGITS);

			if (*end || octal || value > UINT8_MAX)
				bad_line(dump->source,
					 format("\"%.20s\" is not a byte such as 0x05", word));
			take_word(dump, format("%02lx", value));
		}
	}
}

static void repeat_row(struct dump *dump, const char *offset)
{
	size_t row = dump->last_row;

	for (size_t i = 0; row && i < COUNT(bases); i++) {
		unsigned long long end = strtoull(offset, NULL, bases[i]);

		if (dump->ruled_out[i] || end <= dump->bytes.size || (end - dump->bytes.size) % row)
			continue;
		check_size(dump, end);
		dump->bytes.data = must(realloc(dump->bytes.data, end));
		for (size_t at = dump->bytes.size; at < end; at++)
			dump->bytes.data[at] = dump->bytes.data[at - row];
		dump->bytes.size = end;
		return;
	}
}

static void take_offset(struct dump *dump, const char *offset)
{
	bool fits = false;

	if (!made_of(offset, HEX_DIGITS))
		not_hex(dump, offset);
	if (dump->repeating)
		repeat_row(dump, offset);
	for (size_t i = 0; i < COUNT(bases); i++) {
		dump->ruled_out[i] |= strtoull(offset, NULL, bases[i]) != dump->bytes.size;
		fits |= !dump->ruled_out[i];
	}
	if (!fits)
		bad_line(dump->source, format("the offset %.20s does not fit the %zu bytes %s",
					      offset, dump->bytes.size,
					      "before it; is it hex, and is no line missing?"));
}

/* The bytes as characters follow: in xxd after two spaces, and otherwise in |...| or >...<. */
static void take_row(struct dump *dump, char *row, bool xxd)
{
	size_t before = dump->bytes.size;

	row = trim(row);
	row[strcspn(row, "|>#")] = '\0';
	if (xxd && strstr(row, "  "))
		*strstr(row, "  ") = '\0';
	for (char *word; (word = strtok_r(NULL, BLANKS, &row));) {
		if (!take_word(dump, word))
			not_hex(dump, word);
		if (!xxd && dump->word_size > 1)
			bad_line(dump->source,
				 "these are words with their bytes swapped, as from od -x or plain hexdump; "
				 BYTE_FORMS);
	}
	dump->last_row = dump->bytes.size - before;
}

static void read_rows(struct dump *dump)
{
	for (char *line; (line = next_line(dump->source));) {
		size_t length = strcspn(line, ":" BLANKS);

		if (is_filler(line))
			continue;
		if (!equal(line, "*")) {
			take_offset(dump, format("%.*s", (int)length, line));
			take_row(dump, line + length + !!line[length], line[length] == ':');
		}
		dump->repeating = equal(line, "*");
	}
	if (dump->repeating)
		bad_line(dump->source, "no offset says how many lines \"*\" stands for");
}

/* Return: how many digits the first offset has, or 0 if the text begins otherwise. */
static size_t first_offset(const char *text)
{
	struct source copy = { .rest = format("%s", text) };
	const char *line;
	size_t zeros;

	do {
		line = next_line(&copy);
	} while (line && is_filler(line));
	if (!line)
		return 0;
	zeros = strspn(line, "0");
	if (line[zeros] == ':' || (zeros >= MIN_OFFSET_DIGITS && strspn(line + zeros, BLANKS)))
		return zeros;
	return 0;
}

/* Descriptors begin with a Usage Page, and HID descriptors with their length. */
static int likeness(struct bytes desc)
{
	bool begins = is_hid_descriptor(desc) || *desc.data == USAGE_PAGE_1 ||
		      *desc.data == USAGE_PAGE_2;

	return 2 * begins + !descriptor_problem(desc);
}

/* Words do not say which way round they are, and swapped ones may well parse. */
static void refuse_swapped(const struct dump *dump)
{
	struct bytes swapped = { must(malloc(dump->bytes.size)), dump->bytes.size };
	size_t word = dump->word_size;

	for (size_t at = 0; at < swapped.size; at++) {
		size_t start = at - at % word;
		size_t end = start + word < swapped.size ? start + word : swapped.size;

		swapped.data[at] = dump->bytes.data[end - 1 - at % word];
	}
	if (likeness(swapped) && likeness(swapped) >= likeness(dump->bytes))
		fail(EXIT_BAD_INPUT, "%s has words that may have their bytes swapped, %s; %s",
		     dump->source->path, "as from od -x or xxd -e", BYTE_FORMS);
}

struct bytes read_dump(struct source *source)
{
	struct dump dump = { .source = source };
	size_t digits = first_offset(source->rest);

	if (digits) {
		/* Only od counts in octal or decimal, and it has seven digits for those. */
		for (size_t i = 0; i < COUNT(bases); i++)
			dump.ruled_out[i] = digits != 7 && bases[i] != 16;
		read_rows(&dump);
	} else {
		blank_comments(source->rest);
		if (strchr(source->rest, '{'))
			read_array(&dump);
		else
			read_bare(&dump);
	}
	if (dump.word_size == 2 || dump.word_size == 4 || dump.word_size == 8)
		refuse_swapped(&dump);
	return dump.bytes;
}
