// SPDX-License-Identifier: GPL-2.0
/*
 * The kernel's messages since boot, without debugging, which may dump reports,
 * and without what user space wrote.
 */

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

#include "machine.h"

#define LOG_RECORD	8192	/* /dev/kmsg refuses a shorter read */
#define LOG_INFO	6
#define MAX_LINES	200000	/* a flood may come faster than it is read */
#define US_PER_S	1000000
#define JOURNAL_TAG	" kernel: "

static void add_line(struct log *log, long long microseconds, char *text)
{
	if (!log->lines)
		log->lines = must(calloc(MAX_LINES, sizeof(*log->lines)));
	log->lines[log->count++] = (struct log_line){ microseconds, format("%s", trim(text)) };
}

/* "PRIORITY,SEQUENCE,MICROSECONDS,FLAGS;TEXT" */
static bool read_kmsg(struct log *log)
{
	static char buffer[LOG_RECORD], record[LOG_RECORD];
	int fd = open(ROOT "/dev/kmsg", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	FILE *stream;

	if (fd < 0)
		return false;
	stream = must(fdopen(fd, "r"));
	setvbuf(stream, buffer, _IOFBF, sizeof(buffer));
	while (log->count < MAX_LINES) {
		unsigned int priority;
		long long time;

		if (!fgets(record, sizeof(record), stream)) {
			/* A flood has overwritten the next record. */
			if (feof(stream) || errno != EPIPE)
				break;
			clearerr(stream);
		} else if (sscanf(record, "%u,%*u,%lld", &priority, &time) == 2 &&
			   priority <= LOG_INFO && strchr(record, ';')) {
			add_line(log, time, strchr(record, ';') + 1);
		}
	}
	fclose(stream);
	return true;
}

/* "[SECONDS.MICROSECONDS] HOST kernel: TEXT". Most administrators may read this without sudo. */
static bool read_journal(struct log *log)
{
	static const char * const argv[] = {
		"journalctl", "--dmesg", "--quiet", "--no-pager", "--priority=info",
		"--output=short-monotonic", "--lines=20000", NULL,
	};
	struct child child;
	char *line = NULL;
	size_t room = 0;

	if (!start_program(&child, argv))
		return false;
	while (log->count < MAX_LINES && getline(&line, &room, child.output) > 0) {
		char *tag = strstr(line, JOURNAL_TAG);
		unsigned int seconds, fraction;

		if (tag && sscanf(line, "[%u.%u]", &seconds, &fraction) == 2)
			add_line(log, (long long)seconds * US_PER_S + fraction,
				 tag + strlen(JOURNAL_TAG));
	}
	end_program(&child);
	return log->count;
}

/* As it was at the first call. */
const struct log *kernel_log(void)
{
	static struct log log;
	static bool done;

	if (!done && !read_kmsg(&log)) {
		int error = errno;

		log.error = read_journal(&log) ? 0 : error;
	}
	done = true;
	return &log;
}

/* As a whole word, which a colon may follow. */
bool names_device(const char *text, const struct device *dev)
{
	size_t length = strlen(dev->name);

	for (const char *at = text; (at = strstr(at, dev->name)); at++)
		if (at > text && at[-1] == ' ' && strchr(": ", at[length]))
			return true;
	return false;
}

char *log_text(const struct log_line *line, unsigned int times)
{
	return format("[%lld.%06lld] %s%s", line->microseconds / US_PER_S,
		      line->microseconds % US_PER_S, line->text,
		      times > 1 ? format(" (%u times)", times) : "");
}
