/* SPDX-License-Identifier: GPL-2.0 */
/*
 * hidi2cctl runs one command and exits, so what it allocates is never freed.
 * A string that is not known is NULL, and a number that is not known is UNKNOWN.
 */
#ifndef HIDI2CCTL_H
#define HIDI2CCTL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdnoreturn.h>

/* The tests build with ROOT ".", and run in a folder that stands for the system. */
#ifndef ROOT
#define ROOT ""
#endif

#define DRIVER		"hidi2c"
#define STOCK		"i2c_hid_acpi"
#define I2C_BUS		ROOT "/sys/bus/i2c"
#define MODULE_DIR	ROOT "/sys/module/" DRIVER
#define LIVE_QUIRKS	MODULE_DIR "/parameters/quirks"
#define SAVED_QUIRKS	ROOT "/etc/modprobe.d/hidi2c-quirks.conf"
#define OVERRIDE_DIR	ROOT "/lib/firmware/" DRIVER

#define UNKNOWN		(-1)
#define HEX_DIGITS	"0123456789abcdefABCDEF"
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

/* text.c */
void *must(void *allocated);
__printf(1, 2) char *format(const char *fmt, ...);
char *join(const char *list, const char *separator, const char *item);
char *trim(char *text);
bool equal(const char *a, const char *b);
bool starts_with(const char *text, const char *prefix);
bool made_of(const char *text, const char *characters);
bool append_hex(struct bytes *bytes, const char *digits);
char *to_hex(struct bytes bytes);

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
noreturn void finish(enum exit_code code);
__printf(2, 3) noreturn void fail(enum exit_code code, const char *fmt, ...);
noreturn void fail_errno(const char *action, const char *path);

/* file.c */
bool exists(const char *path);
char **find_paths(const char *dir, const char *pattern);
struct bytes read_file(const char *path);
char *read_value(const char *dir, const char *name);
long long read_number(const char *dir, const char *name);
char *link_name(const char *dir, const char *name);
bool write_value(const char *path, const char *value);
void replace_file(const char *path, const void *data, size_t size);
bool remove_file(const char *path);

/* system.c */
void take_lock(void);
void load_driver(const char *name);
void refresh_initramfs(void);
long long now_ms(void);
void sleep_ms(int ms);

/* descriptor.c */
#define HID_DESC_SIZE		30
#define HID_DESC_VERSION	0x0100
#define MAX_REPORT_DESC		4096
#define LENGTH_SIZE		2	/* that begins each report on the wire */

/* The HID descriptor's 16-bit words */
enum hid_word {
	DESC_LENGTH, DESC_VERSION, REPORT_DESC_LENGTH, REPORT_DESC_REGISTER, INPUT_REGISTER,
	MAX_INPUT_LENGTH, OUTPUT_REGISTER, MAX_OUTPUT_LENGTH, COMMAND_REGISTER, DATA_REGISTER,
	VENDOR_ID, PRODUCT_ID, VERSION_ID, RESERVED_LOW, RESERVED_HIGH,
};

struct layout {
	const char *problem;		/* NULL if it is well formed */
	size_t collections;		/* at the top level */
	uint32_t usage[MAX_REPORT_DESC];/* of each; the page is the upper half */
	long long longest_input;	/* in bytes, with the report ID */
	long long longest_output;
};

unsigned int hid_word(struct bytes desc, enum hid_word word);
const char *hid_descriptor_problem(struct bytes desc);
const struct layout *parse_report_descriptor(struct bytes desc);

/* device.c */
struct device {
	struct device *next;
	const char *name;		/* the I2C device's, or else the ACPI node's */
	const char *acpi_name;
	const char *acpi_id;		/* _HID */
	const char *compatible_id;	/* the _CID that names the protocol */
	bool disabled;			/* by _STA */
	bool id_shared;			/* another node has the same _HID */
	const char *acpi_dir;
	const char *i2c_dir;		/* NULL if the node has no I2C device */
	const char *record_dir;		/* NULL unless hidi2c has probed it */
	const char *bound_dir;		/* NULL unless hidi2c has it */
	const char *hid_dir;		/* NULL unless a driver has brought it up */
	const char *driver;
	const char *product;		/* VID:PID */
	struct bytes hid_desc, report_desc;
};

struct device *find_devices(const char *name);
struct device *find_one_device(const char *name);
void refresh_device(struct device *dev);
void require_i2c(const struct device *dev);

/* diagnose.c */
struct diagnosis {
	const char *state;
	bool fault;
	int step, error;		/* 0 unless hidi2c's last try failed */
	const char *step_name, *reason, *advice;
};

struct diagnosis diagnose(const struct device *dev);
void show_diagnosis(const struct diagnosis *found);

/* rules.c: the syntax of the module parameter "quirks" */
char *quirk_names(void);
const char *names_problem(const char *names);
const char *rules_problem(const char *rules);
char *rules_add(const char *rules, const char *match, const char *names);
char *rules_remove(const char *rules, const char *match);

/* modprobe.c */
char *saved_rules(void);
void save_rules(const char *rules);
void warn_of_rival_rules(void);

/* recording.c */
struct bytes read_descriptor_file(const char *path, const char *product);

/* watchdog.c */
#define CONFIRM_SECONDS 20

struct move {
	struct device *dev;
	const char *from, *to;		/* drivers; @from may be NULL */
	bool confirm;
};

enum move_event { MOVE_ASKING, MOVE_KEPT, MOVE_FAILED, MOVE_UNCONFIRMED, MOVE_LOST };

int move_start(const struct move *move);
enum move_event move_wait(int watchdog);
void move_answer(int watchdog, bool keep);

/* The commands, each in the file of its name; try and revert share move.c. */
struct request {
	const char *device, *argument;
	bool save, remove, yes;
};

enum exit_code show_status(const struct device *dev);
enum exit_code show_ids(const struct device *dev);
enum exit_code show_checks(const struct device *dev);
enum exit_code show_devices(const struct device *list,
			    enum exit_code (*show)(const struct device *dev));
char *installed_overrides(const struct device *dev);

enum exit_code run_report(const struct request *request);
enum exit_code run_restart(const struct request *request);
enum exit_code run_quirk(const struct request *request);
enum exit_code run_override(const struct request *request);
enum exit_code run_try(const struct request *request);
enum exit_code run_revert(const struct request *request);

#endif
