/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What every part of hidi2cctl needs: strings, files, output and other programs.
 *
 * hidi2cctl runs one command and exits, so what it allocates is never freed.
 * A string that is not known is NULL, and a number that is not known is UNKNOWN.
 */
#ifndef HIDI2CCTL_BASE_H
#define HIDI2CCTL_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdnoreturn.h>
#include <sys/types.h>

/* The tests build with ROOT ".", and run in a folder that stands for the system. */
#ifndef ROOT
#define ROOT ""
#endif

#define PROGRAM		"hidi2cctl"
#define DRIVER		"hidi2c"
#define I2C_BUS		ROOT "/sys/bus/i2c"
#define MODULE_DIR	ROOT "/sys/module/" DRIVER

#define UNKNOWN		(-1)
#define DIGITS		"0123456789"
#define HEX_DIGITS	DIGITS "abcdefABCDEF"
#define ALPHANUMERIC	DIGITS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define BLANKS		" \t\r\n\f\v"
#define COUNT(array)	(sizeof(array) / sizeof(*(array)))
#define ATTRIBUTE(what)	__attribute__((what))
#define __printf(a, b)	ATTRIBUTE(__format__(printf, a, b))

enum exit_code {
	EXIT_OK,
	EXIT_FAULT,
	EXIT_USAGE,
	EXIT_NO_DEVICE,
	EXIT_NOT_ROOT,
	EXIT_NO_DRIVER,
	EXIT_BAD_INPUT,
	EXIT_SYSTEM,
	EXIT_UNCONFIRMED,
};

struct bytes {
	uint8_t *data;
	size_t size;
};

/* A string that grows in place: for text of any size, where join() would copy it each time. */
struct buffer {
	char *text;		/* NULL while it is empty */
	size_t length, room;
};

/* text.c */
void *must(void *allocated);
__printf(1, 2) char *format(const char *fmt, ...);
char *join(const char *list, const char *separator, const char *item);
void append_part(struct buffer *buffer, const char *text, size_t length);
void append(struct buffer *buffer, const char *text);
void append_item(struct buffer *list, const char *separator, const char *item);
char *replace(const char *text, const char *old, const char *new);
char *trim(char *text);
bool equal(const char *a, const char *b);
bool starts_with(const char *text, const char *prefix);
bool made_of(const char *text, const char *characters);
bool has_word(const char *text, const char *word, const char *separators);
const char *last_part(const char *path);
bool append_hex(struct bytes *bytes, const char *digits);
char *to_hex(struct bytes bytes);
bool same_bytes(struct bytes a, struct bytes b);

/* decode.c */
char *decode_text(struct bytes file);

/* output.c: json_*() print only with --json, print_*() only without, the rest in both forms. */
void output_begin(bool json);
void json_object(const char *key);
void json_array(const char *key);
void json_end(void);
void json_string(const char *key, const char *value);
void json_number(const char *key, long long value);
void json_bool(const char *key, bool value);
void json_words(const char *key, const char *words, const char *separators);
__printf(1, 2) void print_line(const char *fmt, ...);
void print_gap(void);
void print_field(const char *label, const char *value);
void field(const char *key, const char *label, const char *value);
__printf(1, 2) void say(const char *fmt, ...);
__printf(1, 2) void prompt(const char *fmt, ...);
void progress(const char *text);
noreturn void finish(enum exit_code code);
__printf(2, 3) noreturn void fail(enum exit_code code, const char *fmt, ...);
noreturn void fail_errno(const char *action, const char *path);

/* typed.c */
void set_command_line(char **argv);
const char *shell_word(const char *word);
const char *this_command(void);
char *as_typed(const char *text);
char *command_as_typed(const char *command);

/* file.c */
bool exists(const char *path);
char **find_paths(const char *dir, const char *pattern);
struct bytes read_start(const char *path, size_t most);
struct bytes read_file(const char *path);
char *read_value(const char *dir, const char *name);
long long read_number(const char *dir, const char *name);
char *read_setting(const char *path, const char *key);
char *link_name(const char *dir, const char *name);
bool write_value(const char *path, const char *value);
char *write_draft(const char *path, const void *data, size_t size);
noreturn void drop_draft(const char *draft, const char *path);
void adopt_draft(const char *draft, const char *path);
bool remove_file(const char *path);

/* process.c */
struct child {
	pid_t pid;
	FILE *output;		/* both of its streams */
};

void take_lock(void);
char *find_program(const char *name);
bool run_program(const char * const argv[]);
bool start_program(struct child *child, const char * const argv[]);
bool end_program(struct child *child);
char *program_output(const char * const argv[]);
long long now_ms(void);
void sleep_ms(int ms);

#endif
