// SPDX-License-Identifier: GPL-2.0
/*
 * Prints a diagnosis.
 */

#include <errno.h>

#include "diagnosis.h"

/* Return: @text as it is printed, or NULL if it is NULL. */
char *worded(const char *text, const struct device *dev)
{
	return text ? trim(replace(replace(text, "\n", " "), "@", shell_word(dev->name))) : NULL;
}

static void show_finding(const struct finding *finding)
{
	static const char * const json_names[] = { "no", "maybe", "yes" };
	static const char * const verdicts[] = {
		"Does not mend this.", "May mend this.", "Mends this, on simulated hardware.",
	};
	const struct problem *problem = finding->problem;

	if (!problem) {
		json_string("problem", NULL);
		return;
	}
	json_object("problem");
	json_string("id", problem->id);
	field("summary", finding->fault ? "Fault" : "Seen", problem->summary);
	field("evidence", "Evidence", finding->evidence);
	json_string("hidi2c_mends", json_names[problem->mends]);
	json_string("how", problem->how);
	print_field("hidi2c", format("%s %s", verdicts[problem->mends], problem->how));
	json_end();
}

void show_diagnosis(const struct diagnosis *found)
{
	show_finding(&found->finding);
	if (found->step) {
		json_object("failure");
		json_number("step", found->step);
		json_string("step_name", found->step_name);
		json_number("error", found->error);
		json_string("reason", found->reason);
		json_end();
	} else {
		json_string("failure", NULL);
	}
	if (found->step && !found->absent) {
		print_field("Failed at", format("step %d of 5, %s", found->step, found->step_name));
		print_field("Error", format("%s (%d)", found->reason, found->error));
	}
	field("advice", found->finding.fault ? "What to try" : "Note", as_typed(found->advice));
}

/* Whether a fault of one of these devices may have gone unseen. */
bool log_is_missed(const struct device *list)
{
	for (; list; list = list->next)
		if (list->i2c_dir && (!list->driver || equal(list->driver, list->stock)))
			return kernel_log()->error == EPERM || kernel_log()->error == EACCES;
	return false;
}
