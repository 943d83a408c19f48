// SPDX-License-Identifier: GPL-2.0
/*
 * hidi2cctl restart
 */

#include "commands.h"

/* The write returns after one try, and a chip that has lost its power may need more. */
#define PATIENCE_MS	7000
#define LOOK_MS		50

static bool is_ours(const struct device *dev)
{
	return dev->bound_dir;
}

enum exit_code run_restart(const struct request *request)
{
	struct device *dev = find_likely_device(request->device, is_ours);
	struct diagnosis found;
	long long deadline, resets;
	const char *path;
	bool restarted;

	require_i2c(dev);
	require_drivable(dev);
	if (!dev->bound_dir)
		fail(EXIT_NO_DRIVER, "hidi2c does not have %s; run \"%s\"", dev->name,
		     worded(TRY, dev));
	resets = read_number(dev->bound_dir, "resets");
	path = format("%s/restart", dev->bound_dir);
	if (!write_value(path, "1"))
		fail_errno("write", path);

	for (deadline = now_ms() + PATIENCE_MS;; sleep_ms(LOOK_MS)) {
		refresh_device(dev);
		restarted = read_number(dev->bound_dir, "resets") != resets &&
			    equal(read_value(dev->bound_dir, "state"), "running");
		if (restarted || equal(read_value(dev->bound_dir, "state"), "failed") ||
		    !dev->bound_dir || now_ms() > deadline)
			break;
	}

	found = diagnose(dev);
	json_string("state", found.state);
	if (restarted) {
		say("%s was restarted, and is running.", dev->name);
		return EXIT_OK;
	}
	if (equal(found.state, "running")) {
		say("A program is writing to %s; the restart follows when it stops.", dev->name);
		return EXIT_FAULT;
	}
	say("%s did not come back; its state is \"%s\".", dev->name, found.state);
	show_diagnosis(&found);
	return EXIT_FAULT;
}
