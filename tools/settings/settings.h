/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the owner has set: rules for quirks, and descriptor overrides.
 */
#ifndef HIDI2CCTL_SETTINGS_H
#define HIDI2CCTL_SETTINGS_H

#include "../machine/machine.h"

#define PARAMETER	"quirks="
#define LIVE_QUIRKS	MODULE_DIR "/parameters/quirks"
#define SAVED_QUIRKS	ROOT "/etc/modprobe.d/hidi2c-quirks.conf"
#define OVERRIDE_DIR	ROOT "/lib/firmware/" DRIVER

#define MAX_RULES_LENGTH 1023

/* rules.c: the syntax of the module parameter "quirks" */
char *quirk_names(void);
char *next_rule(char **rest);
const char *names_problem(const char *names);
const char *rule_problem(const char *rule);
const char *rules_problem(const char *rules);
bool rule_fits(const char *rule, const struct device *dev);
bool rules_hold(const char *rules, const char *rule);
char *rules_for(const char *rules, const struct device *dev);
char *rules_add(const char *rules, const char *match, const char *names);
char *rules_remove(const char *rules, const struct device *dev);

/* conf.c: a file in modprobe.d, as its writer meant it */
struct conf {
	const char *rules;		/* of all its lines, joined; bad ones too */
	const char *other_lines;	/* in a form that modprobe reads */
	const char *problem;		/* why it may mean more than that, or NULL */
	bool unreadable;
};

struct conf read_conf(const char *path);

/* kmod.c: what modprobe will really give the module */
const char *ask_kmod(const char *file);

/* saved.c */
const char *live_rules(void);
const char *rules_of_earlier_files(const char *own_rules);
char *draft_rules(const struct conf *conf, const char *rules);
void save_draft(const char *draft);
char *saved_rules_for(const struct device *dev);
void warn_of_rivals(void);
void warn_of_rules(bool also_live);

/* overrides.c */
#define HID_KIND	"hid-descriptor"
#define REPORT_KIND	"report-descriptor"

char *override_path(const struct device *dev, const char *kind);
char *installed_overrides(const struct device *dev);

/* initramfs.c */
void refresh_initramfs(void);

#endif
