// SPDX-License-Identifier: GPL-2.0
/*
 * Runs in the guest: threads that keep the simulated touchpad's hidraw node
 * busy, and open it again whenever it goes away. On SIGTERM it prints how the
 * calls ended, as lines of a name and a count.
 *
 * Each thread has a feature report of its own, whose bytes it makes all equal.
 * A reply is wrong if it has another ID or length, or bytes that differ.
 */
#define _GNU_SOURCE
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <linux/hidraw.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define THREADS		4
#define FIRST_ID	13	/* so that both forms of ID are used */
#define REPORT_SIZE	9
#define MAX_ERRNO	256
#define PAUSE_US	5000

static bool writes;
static atomic_bool stop;
static atomic_int done, wrong, errors[MAX_ERRNO];

static bool succeeded(long result)
{
	if (result < 0)
		errors[errno % MAX_ERRNO]++;
	else
		done++;
	return result >= 0;
}

static bool use(int fd, unsigned char id, unsigned char value)
{
	unsigned char report[REPORT_SIZE];
	int length;

	memset(report, value, sizeof(report));
	report[0] = id;
	if (writes && !(succeeded(ioctl(fd, HIDIOCSFEATURE(sizeof(report)), report)) &&
			succeeded(write(fd, report, sizeof(report)))))
		return false;

	length = ioctl(fd, HIDIOCGFEATURE(sizeof(report)), report);
	if (!succeeded(length))
		return false;
	if (length != sizeof(report) || report[0] != id ||
	    memcmp(report + 1, report + 2, sizeof(report) - 2))
		wrong++;

	/* One reader of input is enough, and under KASAN more would take the whole CPU. */
	while (id == FIRST_ID && read(fd, report, sizeof(report)) > 0)
		;
	return true;
}

/* A node that comes back while its old number is still open gets another. */
static int open_node(void)
{
	glob_t nodes;
	int fd;

	if (glob("/dev/hidraw*", 0, NULL, &nodes))
		return -1;
	fd = open(nodes.gl_pathv[0], O_RDWR | O_NONBLOCK);
	globfree(&nodes);
	return fd;
}

static void *run(void *id)
{
	unsigned char value = 0;

	while (!stop) {
		int fd = open_node();

		/* Opening and closing race too. */
		while (fd >= 0 && !stop && ++value % 16 && use(fd, (long)id, value))
			usleep(PAUSE_US);
		close(fd);
		usleep(PAUSE_US);
	}
	return NULL;
}

int main(int argc, char **argv)
{
	pthread_t threads[THREADS];
	sigset_t term;
	int number;

	if (argc != 2)
		errx(2, "usage: hidraw-load read|write");
	writes = !strcmp(argv[1], "write");

	sigemptyset(&term);
	sigaddset(&term, SIGTERM);
	sigprocmask(SIG_BLOCK, &term, NULL);
	for (long i = 0; i < THREADS; i++)
		if (pthread_create(&threads[i], NULL, run, (void *)(FIRST_ID + i)))
			errx(1, "cannot start a thread");

	sigwait(&term, &number);
	stop = true;
	for (int i = 0; i < THREADS; i++)
		pthread_join(threads[i], NULL);

	printf("done %d\nwrong %d\n", done, wrong);
	for (int i = 0; i < MAX_ERRNO; i++)
		if (errors[i])
			printf("%s %d\n", strerrorname_np(i), errors[i]);
	return 0;
}
