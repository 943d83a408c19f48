// SPDX-License-Identifier: GPL-2.0
/*
 * The rest of the system: other programs, other runs of this one, and time.
 */

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <string.h>
#include <sys/file.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "../hidi2cctl.h"

#define MS_PER_S	1000
#define NS_PER_MS	1000000

/*
 * Keeps out other changes until this process and its watchdog have ended. The
 * file is never written: it is one that is always there, and only root's to open.
 */
void take_lock(void)
{
	int fd = open(I2C_BUS "/drivers_probe", O_WRONLY | O_CLOEXEC);

	if (fd < 0 && errno == EACCES)
		fail(EXIT_NOT_ROOT, "only root can do that; run it with sudo");
	if (fd < 0)
		fail_errno("open", I2C_BUS "/drivers_probe");
	if (flock(fd, LOCK_EX | LOCK_NB))
		fail(EXIT_SYSTEM, "another hidi2cctl is making a change; wait until it has ended");
}

/* Not by PATH, which lacks the sbin folders after a plain "su". */
static char *find_program(const char *name)
{
	static const char * const dirs[] = {
		"/usr/local/sbin", "/usr/local/bin", "/usr/sbin", "/usr/bin", "/sbin", "/bin",
	};

	for (size_t i = 0; i < COUNT(dirs); i++) {
		char *path = format(ROOT "%s/%s", dirs[i], name);

		if (!access(path, X_OK))
			return path;
	}
	return NULL;
}

/*
 * Takes one argument, or two that a space parts. What the program prints goes
 * to standard error, and so stays out of the JSON.
 */
static bool run(char *program, const char *arguments)
{
	char *rest = format("%s", arguments);
	char *first = strsep(&rest, " ");
	char * const argv[] = { program, first, rest, NULL };
	posix_spawn_file_actions_t actions;
	int status;
	pid_t pid;

	return program && !posix_spawn_file_actions_init(&actions) &&
	       !posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO) &&
	       !posix_spawn(&pid, program, &actions, NULL, argv, environ) &&
	       waitpid(pid, &status, 0) == pid && !status;
}

void load_driver(const char *name)
{
	const char *dir = format(I2C_BUS "/drivers/%s", name);

	if (!exists(dir))
		run(find_program("modprobe"), name);
	if (!exists(dir))
		fail(EXIT_NO_DRIVER, "cannot load %s, so nothing was moved; %s", name,
		     equal(name, DRIVER) ?
		     "see \"dkms status\", and under Secure Boot enrol the DKMS key" :
		     "this kernel may not have it");
}

void refresh_initramfs(void)
{
	static const struct {
		const char *name, *option;
	} tools[] = {
		/* For every kernel: any of them may boot next. */
		{ "update-initramfs", "-uk all" },
		{ "dracut", "-f --regenerate-all" },
		{ "mkinitcpio", "-P" },
	};

	for (size_t i = 0; i < COUNT(tools); i++) {
		char *program = find_program(tools[i].name);

		if (!program)
			continue;
		say("Refreshing the initramfs: %s %s", tools[i].name, tools[i].option);
		if (!run(program, tools[i].option))
			fail(EXIT_SYSTEM, "\"%s %s\" failed: %s", tools[i].name, tools[i].option,
			     "the change is saved, but is not in the initramfs until that works");
		return;
	}
	say("The initramfs was NOT refreshed: found no update-initramfs, dracut or mkinitcpio.");
	say("If this system boots with one, rebuild it, or the change may be missed at boot.");
}

long long now_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (long long)now.tv_sec * MS_PER_S + now.tv_nsec / NS_PER_MS;
}

void sleep_ms(int ms)
{
	struct timespec left = { ms / MS_PER_S, ms % MS_PER_S * NS_PER_MS };

	while (nanosleep(&left, &left) && errno == EINTR)
		;
}
