// SPDX-License-Identifier: GPL-2.0
/*
 * The rest of the system: other programs, other runs of this one, and time.
 */

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "base.h"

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
		fail(EXIT_NOT_ROOT, "only root can do that; run \"sudo %s\"", this_command());
	if (fd < 0)
		fail_errno("open", I2C_BUS "/drivers_probe");
	if (flock(fd, LOCK_EX | LOCK_NB))
		fail(EXIT_SYSTEM, "another hidi2cctl is making a change; wait until it has ended");
}

/* Not by PATH, which lacks the sbin folders after a plain "su". */
char *find_program(const char *name)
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

/* Runs the system's program @argv[0], with both its streams on @output. Return: its ID, or 0. */
static pid_t spawn(const char * const argv[], int output)
{
	const char *program = find_program(argv[0]);
	posix_spawn_file_actions_t actions;
	pid_t pid;

	if (!program || posix_spawn_file_actions_init(&actions) ||
	    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO) ||
	    posix_spawn_file_actions_adddup2(&actions, output, STDERR_FILENO) ||
	    posix_spawn(&pid, program, &actions, NULL, (char * const *)argv, environ))
		return 0;
	return pid;
}

static bool succeeds(pid_t pid)
{
	int status;

	return pid && waitpid(pid, &status, 0) == pid && !status;
}

/* What the program prints goes to standard error, and so stays out of the JSON. */
bool run_program(const char * const argv[])
{
	return succeeds(spawn(argv, STDERR_FILENO));
}

/* Return: false if there is no such program. What it prints is parsed, so it is in English. */
bool start_program(struct child *child, const char * const argv[])
{
	int ends[2];

	if (setenv("LC_ALL", "C", 1) || pipe2(ends, O_CLOEXEC))
		fail_errno("run", argv[0]);
	child->pid = spawn(argv, ends[1]);
	child->output = must(fdopen(ends[0], "r"));
	close(ends[1]);
	if (!child->pid)
		fclose(child->output);
	return child->pid;
}

/* Return: whether it succeeded. One that is still writing dies of SIGPIPE. */
bool end_program(struct child *child)
{
	fclose(child->output);
	return succeeds(child->pid);
}

/* Return: all that it printed, on one line; or NULL if there is no such program. */
char *program_output(const char * const argv[])
{
	struct buffer all = {};
	struct child child;
	char *line = NULL;
	size_t room = 0;

	if (!start_program(&child, argv))
		return NULL;
	append(&all, "");
	while (getline(&line, &room, child.output) > 0)
		append_item(&all, " ", trim(line));
	end_program(&child);
	return all.text;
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
