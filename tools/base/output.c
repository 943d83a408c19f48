// SPDX-License-Identifier: GPL-2.0
/*
 * All that is printed, as text or as one JSON object. Firmware and devices
 * choose some of the words, so only printable ASCII ever leaves here.
 */

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base.h"

#define MAX_DEPTH	8
#define LABEL_WIDTH	14
#define VALUE_WIDTH	62

static bool as_json;
static char closers[MAX_DEPTH];
static int depth;
static bool empty;		/* the innermost object or array, so far */
static char **messages;
static size_t message_count;

static bool printable(unsigned char c)
{
	return c >= ' ' && c <= '~';
}

static void put_line(FILE *stream, const char *text)
{
	for (; *text; text++)
		fprintf(stream, printable(*text) ? "%c" : "\\x%02x", (unsigned char)*text);
	fputc('\n', stream);
}

static void put_quoted(const char *text)
{
	putchar('"');
	for (; *text; text++) {
		if (*text == '"' || *text == '\\')
			putchar('\\');
		printf(printable(*text) ? "%c" : "\\u%04x", (unsigned char)*text);
	}
	putchar('"');
}

/* Begins a member, or with no @key an element. Return: whether to print its value. */
static bool begin_value(const char *key)
{
	if (!as_json)
		return false;
	if (depth)
		printf("%s\n%*s", empty ? "" : ",", 2 * depth, "");
	empty = false;
	if (key) {
		put_quoted(key);
		fputs(": ", stdout);
	}
	return true;
}

static void begin_nested(const char *key, char opener, char closer)
{
	if (!begin_value(key))
		return;
	putchar(opener);
	closers[depth++] = closer;
	empty = true;
}

void json_object(const char *key)
{
	begin_nested(key, '{', '}');
}

void json_array(const char *key)
{
	begin_nested(key, '[', ']');
}

void json_end(void)
{
	if (!as_json)
		return;
	depth--;
	if (!empty)
		printf("\n%*s", 2 * depth, "");
	putchar(closers[depth]);
	empty = false;
}

void json_string(const char *key, const char *value)
{
	if (!begin_value(key))
		return;
	if (value)
		put_quoted(value);
	else
		fputs("null", stdout);
}

void json_number(const char *key, long long value)
{
	if (begin_value(key))
		printf("%lld", value);
}

void json_bool(const char *key, bool value)
{
	if (begin_value(key))
		fputs(value ? "true" : "false", stdout);
}

void json_words(const char *key, const char *words, const char *separators)
{
	char *rest = format("%s", words ?: "");

	json_array(key);
	for (char *word; (word = strsep(&rest, separators));)
		if (*word)
			json_string(NULL, word);
	json_end();
}

void output_begin(bool json)
{
	as_json = json;
	json_object(NULL);
}

static char *format_list(const char *fmt, va_list args)
{
	char *text;

	return must(vasprintf(&text, fmt, args) < 0 ? NULL : text);
}

void print_line(const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	if (!as_json)
		put_line(stdout, format_list(fmt, args));
	va_end(args);
}

void print_gap(void)
{
	print_line("%s", "");
}

/* Long values are folded, but never inside a quoted command. */
void print_field(const char *label, const char *value)
{
	label = format("%s:", label);
	while (value && *value) {
		bool quoted = false;
		int length = 0;

		for (int i = 0; !length || i <= VALUE_WIDTH; i++) {
			quoted ^= value[i] == '"';
			if (!value[i] || (value[i] == ' ' && !quoted))
				length = i;
			if (!value[i])
				break;
		}
		print_line("  %-*s%.*s", LABEL_WIDTH, label, length, value);
		value += length + strspn(value + length, " ");
		label = "";
	}
}

void field(const char *key, const char *label, const char *value)
{
	json_string(key, value);
	print_field(label, value);
}

/* Tells what was done. JSON has these at its end. */
void say(const char *fmt, ...)
{
	va_list args;

	messages = must(realloc(messages, (message_count + 1) * sizeof(*messages)));
	va_start(args, fmt);
	messages[message_count] = as_typed(format_list(fmt, args));
	va_end(args);
	print_line("%s", messages[message_count++]);
	fflush(stdout);
}

/* For the person at the terminal, whatever becomes of the output. */
void prompt(const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	put_line(stderr, format_list(fmt, args));
	va_end(args);
}

/* One line that a terminal shows in place; elsewhere, a line for each change. NULL ends it. */
void progress(const char *text)
{
	static const char *last = "";

	if (isatty(STDERR_FILENO))
		fprintf(stderr, "\r%*s\r%s", (int)strlen(last), "", text ?: "");
	else if (text && !equal(text, last))
		put_line(stderr, text);
	last = text ?: "";
}

static noreturn void leave(enum exit_code code, const char *error)
{
	while (depth > 1)
		json_end();
	json_array("messages");
	for (size_t i = 0; i < message_count; i++)
		json_string(NULL, messages[i]);
	json_end();
	json_string("error", error);
	json_number("exit_code", code);
	json_end();
	if (as_json)
		putchar('\n');

	if (fflush(stdout) || ferror(stdout)) {
		error = error ?: "cannot write the output";
		code = code ?: EXIT_SYSTEM;
	}
	if (error)
		prompt("hidi2cctl: %s", error);
	exit(code);
}

void finish(enum exit_code code)
{
	leave(code, NULL);
}

void fail(enum exit_code code, const char *fmt, ...)
{
	va_list args;
	char *error;

	va_start(args, fmt);
	error = as_typed(format_list(fmt, args));
	va_end(args);
	leave(code, error);
}

void fail_errno(const char *action, const char *path)
{
	if (errno == EACCES || errno == EPERM)
		fail(EXIT_NOT_ROOT, "cannot %s %s: %m; run \"sudo %s\"", action, path,
		     this_command());
	fail(EXIT_SYSTEM, "cannot %s %s: %m", action, path);
}
