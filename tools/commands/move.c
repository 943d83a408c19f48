// SPDX-License-Identifier: GPL-2.0
/*
 * hidi2cctl try and revert: the part that talks to the user. It may die at any
 * point, since watchdog.c does the moving.
 */

#include <poll.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "commands.h"

#define MAX_ANSWER 64

/* Return: whether the user said yes before the watchdog spoke again. */
static bool ask(const struct device *dev, int watchdog)
{
	struct pollfd sources[] = { { watchdog, POLLIN, 0 }, { STDIN_FILENO, POLLIN, 0 } };
	char answer[MAX_ANSWER] = "";
	size_t length = 0;

	/* What was typed under the old driver proves nothing about the new one. */
	tcflush(STDIN_FILENO, TCIFLUSH);
	prompt("hidi2c has %s. Use the device now.", dev->name);
	prompt("If it works, type y and Enter within %d s; if not, just wait.", CONFIRM_SECONDS);

	while (length < sizeof(answer) - 1) {
		char *next = answer + length++;

		if (poll(sources, COUNT(sources), -1) < 0 || sources[0].revents)
			return false;
		if (read(STDIN_FILENO, next, 1) != 1)
			break;
		/* A stray Enter is no answer. */
		if (*next == '\n' && *trim(format("%s", answer)))
			break;
	}
	return !strcasecmp(trim(answer), "y") || !strcasecmp(trim(answer), "yes");
}

static enum exit_code tell_outcome(const struct move *move, enum move_event event)
{
	struct device *dev = move->dev;
	const char *driver;

	refresh_device(dev);
	json_string("driver", dev->driver);
	driver = dev->driver ?: "no driver";

	if (event == MOVE_LOST)
		fail(EXIT_SYSTEM, "the watchdog was killed; %s has %s", driver, dev->name);
	if (event == MOVE_KEPT) {
		say("%s has %s now.", driver, dev->name);
		return EXIT_OK;
	}

	if (event == MOVE_UNCONFIRMED)
		say("Not confirmed.");
	else
		say("%s did not bring %s up.", move->to, dev->name);
	if (equal(dev->driver, move->from))
		say("It is back with %s.", driver);
	else if (move->from)
		say("%s did not take it back; %s has it now.", move->from, driver);
	else
		say("It had no driver before; %s has it now.", driver);

	if (event == MOVE_UNCONFIRMED)
		return EXIT_UNCONFIRMED;
	if (equal(move->to, DRIVER)) {
		struct diagnosis found = diagnose(dev);

		if (found.finding.fault || found.step)
			show_diagnosis(&found);
	}
	return EXIT_FAULT;
}

static enum exit_code move_one(struct device *dev, bool to_hidi2c, bool confirm)
{
	const char *to = to_hidi2c ? DRIVER : dev->stock;
	struct move move = { .dev = dev, .to = to, .confirm = confirm };
	enum move_event event;
	int watchdog;

	refresh_device(move.dev);
	move.from = move.dev->driver;
	if (equal(move.from, to)) {
		struct diagnosis found = diagnose(move.dev);

		json_string("driver", to);
		say("%s already has %s.", to, move.dev->name);
		if (!equal(to, DRIVER) || !found.finding.fault)
			return EXIT_OK;
		show_diagnosis(&found);
		return EXIT_FAULT;
	}

	/* Loading takes no device from another driver. */
	load_driver(to);
	if (!to_hidi2c && dev->other_stock) {
		move.or_to = dev->other_stock;
		program_output((const char * const []){ "modprobe", move.or_to, NULL });
	}
	prompt("Moving %s to %s; it gives no input meanwhile.", move.dev->name, to);
	watchdog = move_start(&move);
	event = move_wait(watchdog);
	if (event == MOVE_ASKING) {
		move_answer(watchdog, ask(move.dev, watchdog));
		event = move_wait(watchdog);
	}
	return tell_outcome(&move, event);
}

/* Not a part that is not fitted, nor one that has a driver of its own. */
static bool is_movable(const struct device *dev)
{
	if (dev->follows_panel)
		return false;
	if (dev->driver && !equal(dev->driver, DRIVER))
		return equal(dev->driver, dev->stock);
	return dev->i2c_dir && !is_absent(dev);
}

static bool has_driver(const struct device *dev)
{
	return dev->driver;
}

/* One at a time, so that the others still give input. It ends at one that is not confirmed. */
static enum exit_code move_all(struct device *list, bool to_hidi2c, bool confirm)
{
	enum exit_code code = EXIT_OK;
	struct device *failed = NULL;

	json_array("devices");
	for (struct device *dev = list, *next; dev && code != EXIT_UNCONFIRMED; dev = next) {
		next = dev->next;
		json_object(NULL);
		json_string("device", dev->name);
		code = move_one(dev, to_hidi2c, confirm);
		json_end();
		if (code == EXIT_FAULT) {
			dev->next = failed;
			failed = dev;
		}
	}
	json_end();
	if (code == EXIT_UNCONFIRMED)
		return code;
	/* Once the touchpad is up, a silent node beside it is one that is not fitted. */
	return filter_devices(failed, is_movable) ? EXIT_FAULT : EXIT_OK;
}

static enum exit_code run_move(const char *name, bool to_hidi2c, bool confirm)
{
	struct device *dev = name ? NULL : filter_devices(find_devices(NULL), is_movable);

	if (!to_hidi2c)
		dev = filter_devices(dev, has_driver) ?: dev;
	if (dev && dev->next) {
		take_lock();
		return move_all(dev, to_hidi2c, confirm);
	}
	dev = find_one_device(dev ? dev->name : name);
	require_i2c(dev);
	if (to_hidi2c)
		require_drivable(dev);
	take_lock();
	return move_one(dev, to_hidi2c, confirm);
}

enum exit_code run_try(const struct request *request)
{
	return run_move(request->device, true, !request->yes);
}

enum exit_code run_revert(const struct request *request)
{
	return run_move(request->device, false, false);
}
