/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The commands, each in the file of its name; try and revert share move.c.
 */
#ifndef HIDI2CCTL_COMMANDS_H
#define HIDI2CCTL_COMMANDS_H

#include <getopt.h>

#include "../diagnosis/diagnosis.h"
#include "../settings/settings.h"

#define WATCH_SECONDS	10

struct request {
	const char *device, *argument;
	bool save, remove, yes;
	int seconds;			/* 0 unless it was given */
};

enum option_bit {
	JSON = 0x100, SAVE = 0x200, REMOVE = 0x400, YES = 0x800, SECONDS = 0x1000, VERSION = 0x2000,
};

struct command {
	const char *name;
	enum exit_code (*run)(const struct request *request);
	int options;
	const char *argument;		/* that follows DEVICE */
};

/* main.c; an entry with no name ends each */
extern const struct command commands[];
extern const struct option options[];

const struct command *find_command(const char *name);

/* devices.c */
struct device *find_one_device(const char *name);
struct device *find_likely_device(const char *name, bool (*fits)(const struct device *dev));
void require_i2c(const struct device *dev);
void require_drivable(const struct device *dev);
enum exit_code show_devices(const struct device *list,
			    enum exit_code (*show)(const struct device *dev));

/* watchdog.c */
#define CONFIRM_SECONDS 20

struct move {
	struct device *dev;
	const char *from, *to;		/* drivers; @from may be NULL */
	const char *or_to;		/* if @to refuses it; mostly NULL */
	bool confirm;
};

enum move_event { MOVE_ASKING, MOVE_KEPT, MOVE_FAILED, MOVE_UNCONFIRMED, MOVE_LOST };

int move_start(const struct move *move);
enum move_event move_wait(int watchdog);
void move_answer(int watchdog, bool keep);

/* For "report" too */
enum exit_code show_status(const struct device *dev);
enum exit_code show_ids(const struct device *dev);
enum exit_code show_checks(const struct device *dev);

enum exit_code run_doctor(const struct request *request);
enum exit_code run_status(const struct request *request);
enum exit_code run_ids(const struct request *request);
enum exit_code run_check(const struct request *request);
enum exit_code run_report(const struct request *request);
enum exit_code run_watch(const struct request *request);
enum exit_code run_restart(const struct request *request);
enum exit_code run_quirk(const struct request *request);
enum exit_code run_override(const struct request *request);
enum exit_code run_try(const struct request *request);
enum exit_code run_revert(const struct request *request);
noreturn void complete(char **words, int count);

#endif
