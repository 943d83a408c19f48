// SPDX-License-Identifier: GPL-2.0
/*
 * Plays the twin test's scripts (laptop/twin), a process for each, while it
 * loads a driver. A script runs line by line, so a slow call holds back what
 * follows it and the order is always the same. What it sees goes to SCRIPT.out.
 *
 * control PATH, cd PATH	the model's control file; where patterns start
 * model LINE			a line of control
 * wait MS			read the open nodes for so long
 * meet				wait for all scripts; the first time, the driver then loads
 * sleep			meet, and suspend the laptop
 * await MS PATTERN		wait until it matches
 * list PATTERN			the matches, and where those that are links lead
 * cat PATTERN, put TEXT PATTERN	read or write each
 * name FILE PATTERN		write each folder's name into its FILE
 * open KIND PATTERN		the device node of each sysfs folder; KIND is a letter
 * write KIND HEX, ioctl KIND REQUEST HEX, option KIND REQUEST NUMBER, close KIND
 */
#define _GNU_SOURCE
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <linux/types.h>
#include <poll.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define MAX_NODES	32
#define MAX_DATA	8192
#define AWAIT_US	20000
#define US_PER_S	1000000
/* Timers are rounded to the tick and to the second, so each run starts at the same phase. */
#define PERIOD_US	US_PER_S

enum { EVDEV = 'e', I2C_DEV = 'i' };

/* Followed by its bytes. */
struct record {
	__u32 line;	/* from 0 */
	__u16 kind;	/* for what was read from a node; 0 for the result of a line */
	__u16 node;	/* its number among those of its kind */
	__s32 result;	/* or -errno */
	__u32 usec;
	__u32 length;
};

static struct node {
	int fd;
	__u16 kind, number;
} nodes[MAX_NODES];

static struct {
	pthread_barrier_t all, scripts;
} *barriers;

static struct pollfd polled[MAX_NODES];
static int node_count, control;
static unsigned int line_number;
static __s64 call_start;
static char data[MAX_DATA];

static __s64 now(void)
{
	struct timespec t;

	clock_gettime(CLOCK_MONOTONIC, &t);
	return t.tv_sec * US_PER_S + t.tv_nsec / 1000;
}

static void emit(const struct node *from, long result, size_t length)
{
	struct record record = { line_number, .result = result < 0 ? -errno : result,
				 .length = length };

	if (from) {
		record.kind = from->kind;
		record.node = from->number;
	} else {
		record.usec = now() - call_start;
		call_start += record.usec;
	}
	fwrite(&record, sizeof(record), 1, stdout);
	fwrite(data, length, 1, stdout);
}

static void read_nodes(__s64 duration)
{
	__s64 end = now() + duration;

	for (__s64 left = duration; left > 0; left = end - now()) {
		struct timespec limit = { left / US_PER_S, left % US_PER_S * 1000 };

		if (!ppoll(polled, node_count, &limit, NULL))
			return;
		for (int i = 0; i < node_count; i++) {
			long length;

			if (!polled[i].revents)
				continue;
			length = read(nodes[i].fd, data, sizeof(data));
			if (length < 0 && errno == EAGAIN && polled[i].revents == POLLIN)
				continue;
			emit(&nodes[i], length, length < 0 ? 0 : length);
			if (length < 0)
				polled[i].fd = -1;
		}
	}
}

static long close_keeping_errno(int fd, long result)
{
	int saved = errno;

	close(fd);
	errno = saved;
	return result;
}

static long put(const char *path, const char *text)
{
	int fd = open(path, O_WRONLY);

	return fd < 0 ? -1 : close_keeping_errno(fd, write(fd, text, strlen(text)) < 0 ? -1 : 0);
}

static void open_node(int kind, int number, const char *name)
{
	char path[PATH_MAX];
	int fd;

	snprintf(path, sizeof(path), "/dev/%s%s", kind == EVDEV ? "input/" : "", name);
	fd = open(path, O_RDWR | O_NONBLOCK);
	emit(NULL, fd < 0 ? -1 : 0, 0);
	if (fd < 0)
		return;
	if (node_count == MAX_NODES)
		errx(1, "too many nodes");
	nodes[node_count] = (struct node){ fd, kind, number };
	polled[node_count++] = (struct pollfd){ kind == I2C_DEV ? -1 : fd, POLLIN, 0 };
}

static void on_match(const char *verb, const char *word, const char *path, int number)
{
	char other[PATH_MAX] = "";
	long length;
	int fd;

	if (!strcmp(verb, "list")) {
		length = readlink(path, other, sizeof(other) - 1);
		emit(NULL, 0, sprintf(data, "%s %s", path, length > 0 ? basename(other) : ""));
	} else if (!strcmp(verb, "cat")) {
		fd = open(path, O_RDONLY);
		length = fd < 0 ? -1 : close_keeping_errno(fd, read(fd, data, sizeof(data)));
		emit(NULL, length < 0 ? -1 : 0, length < 0 ? 0 : length);
	} else if (!strcmp(verb, "put")) {
		emit(NULL, put(path, word), 0);
	} else if (!strcmp(verb, "name")) {
		snprintf(other, sizeof(other), "%s/%s", path, word);
		emit(NULL, put(other, basename(path)), 0);
	} else {
		open_node(*word, number, basename(path));
	}
}

static int by_number(const void *a, const void *b)
{
	return strverscmp(*(char * const *)a, *(char * const *)b);
}

static void on_matches(const char *verb, const char *word, const char *pattern)
{
	glob_t found;

	if (glob(pattern, GLOB_BRACE | GLOB_NOSORT, NULL, &found))
		return;
	qsort(found.gl_pathv, found.gl_pathc, sizeof(char *), by_number);
	for (size_t i = 0; i < found.gl_pathc; i++)
		on_match(verb, word, found.gl_pathv[i], i);
	globfree(&found);
}

static void await(__s64 limit, const char *pattern)
{
	glob_t found;

	while (glob(pattern, GLOB_NOSORT, NULL, &found)) {
		if (now() - call_start > limit) {
			errno = ETIMEDOUT;
			emit(NULL, -1, 0);
			return;
		}
		read_nodes(AWAIT_US);
	}
	globfree(&found);
	emit(NULL, 0, 0);
}

static size_t unhex(const char *text)
{
	size_t size = 0;

	for (; text[0] && text[1] && size < sizeof(data); text += 2)
		data[size++] = strtoul((char []){ text[0], text[1], 0 }, NULL, 16);
	return size;
}

static void on_nodes(const char *verb, int kind, char *rest)
{
	bool has_request = !strcmp(verb, "ioctl") || !strcmp(verb, "option");
	unsigned long request = has_request ? strtoul(strsep(&rest, " "), NULL, 0) : 0;

	for (int i = node_count - 1; i >= 0; i--) {
		int fd = nodes[i].fd;
		size_t size;

		if (nodes[i].kind != kind)
			continue;
		if (!strcmp(verb, "close")) {
			nodes[i] = nodes[--node_count];
			polled[i] = polled[node_count];
			emit(NULL, close(fd), 0);
		} else if (!strcmp(verb, "option")) {
			emit(NULL, ioctl(fd, request, strtoul(rest, NULL, 0)), 0);
		} else if (!strcmp(verb, "write")) {
			emit(NULL, write(fd, data, unhex(rest)), 0);
		} else {
			size = unhex(rest);
			emit(NULL, ioctl(fd, request, data), size);
		}
	}
}

static void meet(void)
{
	static bool met;

	pthread_barrier_wait(met ? &barriers->scripts : &barriers->all);
	met = true;
}

static void suspend(void)
{
	bool chosen = pthread_barrier_wait(&barriers->scripts) == PTHREAD_BARRIER_SERIAL_THREAD;

	call_start = now();
	if (chosen && put("/sys/power/state", "mem"))
		err(1, "suspend");
	meet();
	emit(NULL, 0, 0);
}

static bool one_of(const char *verb, const char *a, const char *b, const char *c)
{
	return !strcmp(verb, a) || !strcmp(verb, b) || !strcmp(verb, c);
}

static void run(char *rest)
{
	const char *verb = strsep(&rest, " ");
	const char *word;

	if (!strcmp(verb, "model")) {
		if (write(control, rest, strlen(rest)) < 0)
			err(1, "%s", rest);
		return;
	}
	if (!strcmp(verb, "wait")) {
		read_nodes(atol(rest) * 1000);
		return;
	}

	call_start = now();
	word = strsep(&rest, " ");
	if (!strcmp(verb, "control"))
		control = open(word, O_WRONLY);
	else if (!strcmp(verb, "cd") && !chdir(word))
		return;
	else if (!strcmp(verb, "meet"))
		meet();
	else if (!strcmp(verb, "sleep"))
		suspend();
	else if (!strcmp(verb, "await"))
		await(atol(word) * 1000, rest);
	else if (!strcmp(verb, "list") || !strcmp(verb, "cat"))
		on_matches(verb, NULL, word);
	else if (one_of(verb, "put", "name", "open"))
		on_matches(verb, word, rest);
	else if (one_of(verb, "write", "ioctl", "option") || !strcmp(verb, "close"))
		on_nodes(verb, *word, rest);
	else
		errx(1, "line %u: cannot %s", line_number, verb);
}

static void play(const char *path)
{
	FILE *script = fopen(path, "r");
	char *line = NULL;
	size_t room;

	snprintf(data, sizeof(data), "%s.out", path);
	if (!script || !freopen(data, "w", stdout))
		err(1, "%s", path);
	for (; getline(&line, &room, script) > 0; line_number++) {
		line[strcspn(line, "\n")] = '\0';
		run(line);
	}
	exit(0);
}

int main(int argc, char **argv)
{
	pthread_barrierattr_t shared;
	int status;

	if (argc < 5)
		errx(2, "usage: player MODULE PARAMETERS PHASE-US SCRIPT...");
	barriers = mmap(NULL, sizeof(*barriers), PROT_READ | PROT_WRITE,
			MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	if (barriers == MAP_FAILED)
		err(1, "mmap");
	pthread_barrierattr_init(&shared);
	pthread_barrierattr_setpshared(&shared, PTHREAD_PROCESS_SHARED);
	pthread_barrier_init(&barriers->scripts, &shared, argc - 4);
	pthread_barrier_init(&barriers->all, &shared, argc - 4 + 1);

	for (int i = 4; i < argc; i++) {
		pid_t pid = fork();

		if (pid < 0)
			err(1, "fork");
		if (!pid)
			play(argv[i]);
	}
	usleep(PERIOD_US - now() % PERIOD_US + PERIOD_US / 10 + atol(argv[3]));
	meet();
	if (syscall(SYS_finit_module, open(argv[1], O_RDONLY), argv[2], 0))
		err(1, "%s", argv[1]);
	while (wait(&status) > 0)
		if (status)
			return 1;
	return 0;
}
