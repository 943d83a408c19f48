// SPDX-License-Identifier: GPL-2.0
/*
 * Moves a device between drivers. It may be the only keyboard, so the whole move
 * is made by a process that has no terminal and needs nothing from its parent:
 * it ends with the device on the new driver or given back, whatever happens.
 */

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "commands.h"

#define REST_MS		60	/* some devices fail if power-on follows sleep sooner */
#define LOOK_MS		20
#define START_MS	15000	/* hidi2c lets go of a dead device after about 12 s */
#define RETURN_TRIES	4
#define RETURN_PAUSE_MS	500

static const char *driver_of(const struct device *dev)
{
	return link_name(dev->i2c_dir, "driver");
}

static void release(const struct device *dev)
{
	const char *driver = driver_of(dev);

	if (driver)
		write_value(format(I2C_BUS "/drivers/%s/unbind", driver), dev->name);
	sleep_ms(REST_MS);
}

/* Judged by the outcome: the kernel may be binding the device by itself meanwhile. */
static bool bind_to(const struct device *dev, const char *driver)
{
	if (!equal(driver_of(dev), driver)) {
		release(dev);
		write_value(format(I2C_BUS "/drivers/%s/bind", driver), dev->name);
	}
	return equal(driver_of(dev), driver);
}

static bool bring_up(struct device *dev, const char *driver, bool needs_hid_driver)
{
	long long deadline = now_ms() + START_MS;

	for (bind_to(dev, driver); now_ms() < deadline; sleep_ms(LOOK_MS)) {
		const char *state;

		refresh_device(dev);
		state = equal(driver, DRIVER) ? read_value(dev->bound_dir, "state") : "running";
		if (!equal(dev->driver, driver) || equal(state, "failed"))
			return false;
		if (equal(state, "running") && (!needs_hid_driver || is_up(dev)))
			return true;
	}
	return false;
}

static void give_back(const struct move *move)
{
	if (!move->from) {
		if (equal(driver_of(move->dev), move->to))
			release(move->dev);
		return;
	}
	for (int i = 0; i < RETURN_TRIES; i++) {
		/* Look twice: hidi2c, as it lets go, detaches whichever driver it finds. */
		bool bound = bind_to(move->dev, move->from);

		sleep_ms(bound ? REST_MS : RETURN_PAUSE_MS);
		if (equal(driver_of(move->dev), move->from))
			return;
	}
	/* Any driver is better than none. */
	bind_to(move->dev, move->to);
}

static void send_byte(int socket, char byte)
{
	send(socket, &byte, 1, MSG_NOSIGNAL);
}

static bool confirmed(int parent)
{
	struct pollfd answer = { .fd = parent, .events = POLLIN };
	char keep;

	send_byte(parent, MOVE_ASKING);
	return poll(&answer, 1, CONFIRM_SECONDS * 1000) == 1 && read(parent, &keep, 1) == 1 && keep;
}

static enum move_event watch(const struct move *move, int parent)
{
	enum move_event outcome = MOVE_KEPT;
	bool was_up = is_up(move->dev);

	if (!bring_up(move->dev, move->to, was_up) &&
	    !(move->or_to && bring_up(move->dev, move->or_to, was_up)))
		outcome = MOVE_FAILED;
	else if (move->confirm && !confirmed(parent))
		outcome = MOVE_UNCONFIRMED;
	if (outcome != MOVE_KEPT)
		give_back(move);
	return outcome;
}

static void detach(void)
{
	int null = open("/dev/null", O_RDWR);
	sigset_t all;

	/* A desktop that ends sends SIGTERM to all that it started, in any session. */
	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, NULL);
	setsid();
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
		dup2(null, fd);
}

/* Return: the socket for move_wait() and move_answer(). */
int move_start(const struct move *move)
{
	int ends[2];
	pid_t pid;

	if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends))
		fail_errno("start", "the watchdog");
	pid = fork();
	if (pid < 0)
		fail_errno("start", "the watchdog");
	if (!pid) {
		close(ends[0]);
		detach();
		send_byte(ends[1], watch(move, ends[1]));
		_exit(0);
	}
	close(ends[1]);
	return ends[0];
}

enum move_event move_wait(int watchdog)
{
	char event;

	if (read(watchdog, &event, 1) != 1)
		return MOVE_LOST;
	/* Until it has gone, it holds the lock. */
	if (event != MOVE_ASKING)
		wait(NULL);
	return event;
}

void move_answer(int watchdog, bool keep)
{
	send_byte(watchdog, keep);
}
