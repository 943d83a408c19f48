/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What is wrong with a device, whether hidi2c mends it, and what to try.
 * In these texts, @ stands for the device's name, and a line's end for a space.
 */
#ifndef HIDI2CCTL_DIAGNOSIS_H
#define HIDI2CCTL_DIAGNOSIS_H

#include "../machine/machine.h"

#define TRY		"sudo hidi2cctl try @"
#define RESTART		"sudo hidi2cctl restart @"
#define WATCH		"sudo hidi2cctl watch @"
#define REPORT		"sudo hidi2cctl report @"
#define OVERRIDE	"\"sudo hidi2cctl override @ FILE\""
#define POWER_OFF	"Shut down, unplug the charger, hold the power button for 40 seconds:\n" \
			"a reboot does not cut the device's power.\n"

enum mends { MENDS_NO, MENDS_MAYBE, MENDS_YES };

struct problem {
	const char *id;			/* for JSON */
	const char *summary;
	enum mends mends;
	const char *how;		/* what hidi2c does about it, or why it cannot */
	const char *advice;		/* what to do besides trying hidi2c; may be NULL */
	const char *command;		/* the first thing to type, if trying hidi2c is not */
};

struct finding {
	const struct problem *problem;	/* NULL if there is none */
	const char *evidence;		/* may be NULL */
	bool fault;			/* or else it is harmless, over, or only suspected */
};

struct diagnosis {
	const char *state;
	struct finding finding;
	bool absent;			/* firmware lists it, and it is probably not fitted */
	int step, error;		/* 0 unless hidi2c's last try failed */
	const char *step_name, *reason;
	const char *advice;		/* NULL, or ready to print */
	bool wants_hidi2c;		/* the thing to do is to try it */
	const char *command;		/* otherwise this, ready to print */
};

/* diagnose.c */
struct diagnosis diagnose(const struct device *dev);
void conclude(const struct device *dev, struct diagnosis *found);
bool is_absent(const struct device *dev);

/* failure.c: hidi2c's own record */
void read_failure(const struct device *dev, struct diagnosis *found);
bool failed_in_silence(const struct diagnosis *found);
const struct problem *failure_problem(const struct diagnosis *found, bool answered);

/* evidence.c: what stock and the I2C controller leave behind */
extern const struct problem interrupt_storm;

bool has_answered(const struct device *dev);
struct finding find_evidence(const struct device *dev);

/* show.c */
char *worded(const char *text, const struct device *dev);
void show_diagnosis(const struct diagnosis *found);
bool log_is_missed(const struct device *list);

#endif
