/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The two descriptors, and the files in which people keep them.
 */
#ifndef HIDI2CCTL_DESCRIPTOR_H
#define HIDI2CCTL_DESCRIPTOR_H

#include "../base/base.h"

#define HID_DESC_SIZE		30
#define HID_DESC_VERSION	0x0100
#define MAX_REPORT_DESC		4096
#define MAX_REPORT_ID		255
#define LENGTH_SIZE		2	/* that begins each report on the wire */

/* The page is the upper half. */
#define USAGE_MOUSE		0x00010002
#define USAGE_KEYBOARD		0x00010006
#define USAGE_BUTTONS		0x000c0001
#define USAGE_PEN		0x000d0002
#define USAGE_TOUCHSCREEN	0x000d0004
#define USAGE_TOUCHPAD		0x000d0005
#define USAGE_SENSORS		0x00200001

/* How "report" gives the HID descriptor: to hid-tools, it is a comment. */
#define HID_DESC_TAG		"# HID descriptor:"

/* The HID descriptor's 16-bit words */
enum hid_word {
	DESC_LENGTH, DESC_VERSION, REPORT_DESC_LENGTH, REPORT_DESC_REGISTER, INPUT_REGISTER,
	MAX_INPUT_LENGTH, OUTPUT_REGISTER, MAX_OUTPUT_LENGTH, COMMAND_REGISTER, DATA_REGISTER,
	VENDOR_ID, PRODUCT_ID, VERSION_ID, RESERVED_LOW, RESERVED_HIGH,
};

struct layout {
	const char *problem;			/* NULL if it is well formed */
	size_t collections;			/* at the top level */
	uint32_t usage[MAX_REPORT_DESC];	/* of each */
	bool numbered;				/* its reports begin with an ID */
	uint32_t sender[MAX_REPORT_ID + 1];	/* the usage of each input report's collection */
	long long longest_input;		/* in bytes, with the report ID */
	long long longest_output;
};

/* Either may be empty. */
struct descriptors {
	struct bytes hid, report;
};

/* parse.c */
unsigned int hid_word(struct bytes desc, enum hid_word word);
const char *hid_word_name(enum hid_word word);
bool is_hid_descriptor(struct bytes desc);
const char *hid_descriptor_problem(struct bytes desc);
const struct layout *parse_report_descriptor(struct bytes desc);
bool has_collection(const struct layout *layout, uint32_t usage);
const char *descriptor_problem(struct bytes desc);

/* read.c */
struct descriptors read_descriptors(const char *path, const char *product);

/* For read.c. The others each read one form of text, and fail at a line that is wrong. */
struct source {
	const char *path;
	char *rest;
	unsigned int line;	/* the number of the last one taken */
	bool cut;		/* the file goes on */
};

char *next_line(struct source *source);
noreturn void bad_line(const struct source *source, const char *problem);
bool is_recording(const char *text);
struct descriptors read_recording(struct source *source, const char *product);
struct bytes read_dump(struct source *source);

#endif
