/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What this machine has: its devices, its kernel's log, and hidi2c's module.
 * All of it only looks, except load_driver().
 */
#ifndef HIDI2CCTL_MACHINE_H
#define HIDI2CCTL_MACHINE_H

#include <poll.h>

#include "../descriptor/descriptor.h"

struct device {
	struct device *next;

	/* From firmware: acpi.c or properties.c fills these in. */
	const char *compatible;		/* NULL for a PNP0C50 node */
	const char *tree_path;		/* in a device tree; it then has none of the next four */
	const char *acpi_name;
	const char *acpi_id;		/* _HID */
	const char *compatible_id;	/* the _CID that names the protocol */
	const char *acpi_dir;
	bool disabled;			/* by _STA */
	const char *stock;		/* the kernel's own driver for such a node */
	const char *other_stock;	/* or this one, where sysfs does not tell; mostly NULL */
	const char *id;			/* by which hidi2c finds its rules and overrides */
	const char *i2c_dir;		/* NULL if the node has no I2C device */

	const char *name;		/* the I2C device's, or else the node's */
	bool id_shared;			/* another node has the same id */
	bool product_shared;

	/* From the drivers: refresh_device() reads these again. */
	const char *record_dir;		/* NULL unless hidi2c has probed it */
	const char *bound_dir;		/* NULL unless hidi2c has it */
	const char *hid_dir;		/* NULL unless a driver has brought it up */
	const char *driver;
	bool follows_panel;		/* hidi2c leaves such a part to stock */
	const char *product;		/* VID:PID */
	struct bytes hid_desc, report_desc;
};

/* acpi.c */
void add_acpi_nodes(struct device **list);

/* properties.c */
void add_property_nodes(struct device **list);

/* device.c */
void add_device(struct device **list, const struct device *node);
const char *find_client(const char *link, const char *node_name);
void refresh_device(struct device *dev);
struct device *find_devices(const char *name);
struct device *filter_devices(const struct device *list, bool (*keep)(const struct device *dev));
char *list_names(const struct device *list);
bool is_up(const struct device *dev);
bool is_touchpad(const struct device *dev);
char *device_kinds(const struct device *dev);

/* pointer.c */
bool has_pointer(void);

/* activity.c */
#define MAX_NODES 32

struct activity {
	long long interrupts, polls, reports, events;
	const char *mode;		/* of a touchpad's last report: "touchpad" or "mouse" */
	bool has_hidraw, has_evdev;

	struct device *dev;
	const struct layout *layout;
	struct pollfd nodes[MAX_NODES];	/* hidraw is the first */
	size_t node_count;
	bool lost;			/* a node has gone */
	long long last_interrupts, last_polls;
};

struct activity start_counting(struct device *dev);
void count_for(struct activity *seen, int ms);

/* interrupt.c */
struct interrupt {
	long long number;		/* UNKNOWN unless just one has the device's name */
	long long count;		/* of all that have it; UNKNOWN if there is none */
};

struct interrupt find_interrupt(const struct device *dev);

/* log.c */
struct log_line {
	long long microseconds;
	const char *text;
};

struct log {
	int error;			/* why it cannot be read, or 0 */
	struct log_line *lines;
	size_t count;
};

const struct log *kernel_log(void);
bool names_device(const char *text, const struct device *dev);
char *log_text(const struct log_line *line, unsigned int times);

/* module.c: how far hidi2c has come on its way into the running kernel */
enum stage {
	MODULE_ABSENT,
	MODULE_NO_HEADERS,		/* these three: DKMS has the source */
	MODULE_BUILD_FAILED,
	MODULE_NOT_BUILT,
	MODULE_KERNEL_GONE,		/* an update has removed the running kernel's modules */
	MODULE_BLACKLISTED,
	MODULE_UNTRUSTED,
	MODULE_INSTALLED,
	MODULE_LOADED,
};

struct module {
	enum stage stage;
	const char *name;		/* of the stage, for JSON */
	const char *summary;		/* follows "hidi2c is" */
	const char *remedy;		/* a command; NULL if none is needed, or none is known */
};

const char *kernel_release(void);
bool has_headers(void);
bool is_built_in(const char *driver);
bool secure_boot(void);
bool signatures_required(void);
struct module find_module(void);
void load_driver(const char *name);

/* distribution.c */
const char *distribution_name(void);
const char *distribution_obstacle(void);
const char *prerequisites_command(void);

#endif
