// SPDX-License-Identifier: GPL-2.0
/*
 * Runs in the guest and carries out the host's calls (laptop/guest.py).
 *
 * Calls come through shared memory, and the agent spins while it waits for one.
 * Were it to sleep, QEMU would skip ahead to the next timer, and the guest would
 * age by hours while the host thinks. Spinning on "pause" costs few instructions,
 * so instruction-counted time nearly stands still between calls.
 */
#define _GNU_SOURCE
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <linux/types.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define MAILBOX_SIZE	(16 << 20)
#define DATA_SIZE	(MAILBOX_SIZE - 4096)
#define MAX_FDS		256
#define MAX_READ	65536
#define NS_PER_S	1000000000LL

#ifdef __aarch64__
#define PAUSE		"yield"
#else
#define PAUSE		"pause"
#endif

enum op { OP_SYSCALL, OP_READ, OP_WRITE, OP_GLOB, OP_SPAWN, OP_WAIT, OP_WATCH, OP_TAKE };

struct mailbox {
	__u32 asked;	/* the host counts its calls here */
	__u32 answered;
	__s64 result;	/* or -errno */
	__s64 op;
	__s64 arg[8];
	char data[];
};

/* What was read from a watched file and not yet taken: records, each followed by its bytes. */
struct record {
	__s64 time;
	__s64 length;
};

static struct backlog {
	char *data;
	size_t length, room;
} backlogs[MAX_FDS];

static struct pollfd watched[MAX_FDS];
static int watched_end;
static struct mailbox *box;

static __s64 now(void)
{
	struct timespec t;

	clock_gettime(CLOCK_MONOTONIC, &t);
	return t.tv_sec * NS_PER_S + t.tv_nsec;
}

static long close_keeping_errno(int fd, long result)
{
	int saved = errno;

	close(fd);
	errno = saved;
	return result;
}

/* arg[0] is the number; bit n of arg[7] says that argument n is an offset into data. */
static long do_syscall(void)
{
	long a[6];

	for (int i = 0; i < 6; i++)
		a[i] = box->arg[i + 1] + (box->arg[7] >> i & 1 ? (long)box->data : 0);
	return syscall(box->arg[0], a[0], a[1], a[2], a[3], a[4], a[5]);
}

static long read_file(void)
{
	int fd = open(box->data, O_RDONLY);
	long total = 0, n;

	if (fd < 0)
		return -1;
	do {
		if (total > DATA_SIZE - MAX_READ) {
			errno = EFBIG;
			return close_keeping_errno(fd, -1);
		}
		n = read(fd, box->data + total, MAX_READ);
		total += n;
	} while (n > 0);
	return close_keeping_errno(fd, n < 0 ? -1 : total);
}

/* data holds the path, then the contents, which go out in one write. */
static long write_file(size_t length)
{
	int fd = open(box->data, O_WRONLY | O_CREAT | O_TRUNC, 0644);

	if (fd < 0)
		return -1;
	return close_keeping_errno(fd, write(fd, box->data + strlen(box->data) + 1, length));
}

static long list_matches(void)
{
	char *end = box->data;
	glob_t found;

	if (glob(box->data, 0, NULL, &found))
		return 0;
	for (size_t i = 0; i < found.gl_pathc; i++)
		end += sprintf(end, "%s\n", found.gl_pathv[i]);
	globfree(&found);
	return end - box->data;
}

static long spawn(void)
{
	char *command = strdup(box->data);
	pid_t pid = fork();
	sigset_t none;

	if (!pid) {
		sigemptyset(&none);
		sigprocmask(SIG_SETMASK, &none, NULL);
		setpgid(0, 0);
		execl("/bin/sh", "sh", "-c", command, NULL);
		_exit(127);
	}
	if (pid > 0)
		setpgid(pid, pid);
	free(command);
	return pid;
}

static void drain(int fd)
{
	struct backlog *log = &backlogs[fd];
	struct record record;

	for (;;) {
		if (log->room < log->length + sizeof(record) + MAX_READ) {
			log->room = 2 * (log->length + MAX_READ);
			log->data = realloc(log->data, log->room);
			if (!log->data)
				err(1, "backlog");
		}
		record.length = read(fd, log->data + log->length + sizeof(record), MAX_READ);
		/* /dev/kmsg says so when it has overwritten lines, and then goes on. */
		if (record.length < 0 && errno == EPIPE)
			continue;
		if (record.length <= 0)
			break;
		record.time = now();
		memcpy(log->data + log->length, &record, sizeof(record));
		log->length += sizeof(record) + record.length;
	}
	if (!record.length || errno != EAGAIN)
		watched[fd].fd = -1;
}

/* Drain the watched files until the time is over or, if pid is not 0, that child ends. */
static long wait_for(__s64 duration, pid_t pid)
{
	__s64 left = duration, end = now() + duration;
	sigset_t none;
	int status;

	sigemptyset(&none);
	for (;; left = end - now()) {
		struct timespec limit = { left / NS_PER_S, left % NS_PER_S };

		if (pid && waitpid(pid, &status, WNOHANG) == pid)
			return status;
		if (left <= 0) {
			errno = ETIMEDOUT;
			return pid ? -1 : 0;
		}
		if (ppoll(watched, watched_end, &limit, &none) > 0)
			for (int fd = 0; fd < watched_end; fd++)
				if (watched[fd].revents)
					drain(fd);
	}
}

static long watch(int fd, bool on)
{
	if (fd >= MAX_FDS) {
		errno = EMFILE;
		return -1;
	}
	while (watched_end <= fd)
		watched[watched_end++].fd = -1;
	watched[fd] = (struct pollfd){ .fd = on ? fd : -1, .events = POLLIN };
	backlogs[fd].length = 0;
	return 0;
}

/* Hand over as much of the backlog as fits. */
static long take(int fd)
{
	struct backlog *log = &backlogs[fd];
	size_t length;

	drain(fd);
	length = log->length < DATA_SIZE ? log->length : DATA_SIZE;
	memcpy(box->data, log->data, length);
	log->length -= length;
	memmove(log->data, log->data + length, log->length);
	return length;
}

static long serve(void)
{
	switch (box->op) {
	case OP_SYSCALL:
		return do_syscall();
	case OP_READ:
		return read_file();
	case OP_WRITE:
		return write_file(box->arg[0]);
	case OP_GLOB:
		return list_matches();
	case OP_SPAWN:
		return spawn();
	case OP_WAIT:
		return wait_for(box->arg[0], box->arg[1]);
	case OP_WATCH:
		return watch(box->arg[0], box->arg[1]);
	case OP_TAKE:
		return take(box->arg[0]);
	}
	errno = EINVAL;
	return -1;
}

/* Its only use is to end ppoll(). */
static void child_ended(int number)
{
	(void)number;
}

int main(int argc, char **argv)
{
	sigset_t children;

	if (argc != 2)
		errx(2, "usage: agent SHARED-MEMORY");
	box = mmap(NULL, MAILBOX_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED,
		   open(argv[1], O_RDWR | O_CLOEXEC), 0);
	if (box == MAP_FAILED)
		err(1, "%s", argv[1]);

	signal(SIGCHLD, child_ended);
	sigemptyset(&children);
	sigaddset(&children, SIGCHLD);
	sigprocmask(SIG_BLOCK, &children, NULL);

	for (;;) {
		long result;

		while (__atomic_load_n(&box->asked, __ATOMIC_ACQUIRE) == box->answered)
			asm volatile(PAUSE);
		result = serve();
		box->result = result < 0 ? -errno : result;
		__atomic_store_n(&box->answered, box->asked, __ATOMIC_RELEASE);
	}
}
