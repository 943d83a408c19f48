// SPDX-License-Identifier: GPL-2.0
/*
 * Strings.
 */

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base.h"

void *must(void *allocated)
{
	if (!allocated) {
		fputs("hidi2cctl: out of memory\n", stderr);
		exit(EXIT_SYSTEM);
	}
	return allocated;
}

char *format(const char *fmt, ...)
{
	va_list args;
	char *text;

	va_start(args, fmt);
	if (vasprintf(&text, fmt, args) < 0)
		text = NULL;
	va_end(args);
	return must(text);
}

/* @list may be NULL or empty. */
char *join(const char *list, const char *separator, const char *item)
{
	return list && *list ? format("%s%s%s", list, separator, item) : format("%s", item);
}

void append_part(struct buffer *buffer, const char *text, size_t length)
{
	if (buffer->length + length >= buffer->room) {
		buffer->room = 2 * (buffer->length + length + 1);
		buffer->text = must(realloc(buffer->text, buffer->room));
	}
	memcpy(buffer->text + buffer->length, text, length);
	buffer->length += length;
	buffer->text[buffer->length] = '\0';
}

void append(struct buffer *buffer, const char *text)
{
	append_part(buffer, text, strlen(text));
}

void append_item(struct buffer *list, const char *separator, const char *item)
{
	if (list->length)
		append(list, separator);
	append(list, item);
}

char *replace(const char *text, const char *old, const char *new)
{
	struct buffer result = {};

	for (const char *found; (found = strstr(text, old)); text = found + strlen(old)) {
		append_part(&result, text, found - text);
		append(&result, new);
	}
	append(&result, text);
	return result.text;
}

char *trim(char *text)
{
	size_t length = strlen(text);

	while (length && strchr(BLANKS, text[length - 1]))
		text[--length] = '\0';
	return text + strspn(text, BLANKS);
}

/* What is not known equals nothing. */
bool equal(const char *a, const char *b)
{
	return a && b && !strcmp(a, b);
}

bool starts_with(const char *text, const char *prefix)
{
	return !strncmp(text, prefix, strlen(prefix));
}

bool made_of(const char *text, const char *characters)
{
	return *text && !text[strspn(text, characters)];
}

/* @text may be NULL. */
bool has_word(const char *text, const char *word, const char *separators)
{
	for (size_t length; text && *text; text += length + !!text[length]) {
		length = strcspn(text, separators);
		if (length == strlen(word) && !strncasecmp(text, word, length))
			return true;
	}
	return false;
}

const char *last_part(const char *path)
{
	return strrchr(path, '/') + 1;
}

/* Return: false unless @digits is pairs of hex digits, and nothing else. */
bool append_hex(struct bytes *bytes, const char *digits)
{
	size_t length = strlen(digits);

	if (length % 2 || !made_of(digits, HEX_DIGITS))
		return false;
	bytes->data = must(realloc(bytes->data, bytes->size + length / 2));
	for (; *digits; digits += 2)
		bytes->data[bytes->size++] = strtoul((char[]){ digits[0], digits[1], 0 }, NULL, 16);
	return true;
}

char *to_hex(struct bytes bytes)
{
	char *text, *end;

	if (!bytes.size)
		return NULL;
	text = must(calloc(bytes.size + 1, strlen("00 ")));
	end = text;
	for (size_t i = 0; i < bytes.size; i++)
		end += sprintf(end, i ? " %02x" : "%02x", bytes.data[i]);
	return text;
}

bool same_bytes(struct bytes a, struct bytes b)
{
	return a.size == b.size && (!a.size || !memcmp(a.data, b.data, a.size));
}
