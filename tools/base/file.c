// SPDX-License-Identifier: GPL-2.0
/*
 * Files, in sysfs and elsewhere. A device may go at any time, so a read that
 * fails only means that the value is not known.
 */

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base.h"

#define FIRST_READ	8192
#define MAX_FILE	(16 << 20)

bool exists(const char *path)
{
	return !access(path, F_OK);
}

/* Return: the paths in @dir that match, sorted, and then NULL. */
char **find_paths(const char *dir, const char *pattern)
{
	static char *none[1];
	glob_t found;

	if (!dir || glob(format("%s/%s", dir, pattern), 0, NULL, &found))
		return none;
	return found.gl_pathv;
}

/* Return: up to @most bytes, followed by a NUL; or no data, and errno. */
struct bytes read_start(const char *path, size_t most)
{
	FILE *stream = fopen(path, "rbe");
	struct bytes file = {};
	int error = 0;

	if (!stream)
		return file;
	for (size_t room = FIRST_READ; !error && !feof(stream) && file.size < most; room *= 2) {
		room = room < most ? room : most;
		file.data = must(realloc(file.data, room + 1));
		file.size += fread(file.data + file.size, 1, room - file.size, stream);
		file.data[file.size] = '\0';
		if (ferror(stream))
			error = errno;
	}
	fclose(stream);
	errno = error;
	return error ? (struct bytes){} : file;
}

/* Return: all of it, or no data and errno. */
struct bytes read_file(const char *path)
{
	struct bytes file = read_start(path, MAX_FILE);

	if (file.size < MAX_FILE)
		return file;
	errno = EFBIG;
	return (struct bytes){};
}

/* Return: NULL if there is no @dir or no such file, or if it is empty. */
char *read_value(const char *dir, const char *name)
{
	char *text = dir ? (char *)read_file(format("%s/%s", dir, name)).data : NULL;

	if (text)
		text = trim(text);
	return text && *text ? text : NULL;
}

long long read_number(const char *dir, const char *name)
{
	const char *text = read_value(dir, name);

	return text ? strtoll(text, NULL, 10) : UNKNOWN;
}

/* Return: the last value of @key in a file of KEY=VALUE lines, without its quotes. */
char *read_setting(const char *path, const char *key)
{
	char *rest = (char *)read_file(path).data, *value = NULL;

	for (char *line; (line = strsep(&rest, "\n"));)
		if (equal(trim(strsep(&line, "=")), key) && line)
			value = trim(line);
	if (value && (*value == '"' || *value == '\''))
		value = format("%.*s", (int)(strchrnul(value + 1, *value) - value - 1), value + 1);
	return value;
}

/* Return: the last part of what the link points to. */
char *link_name(const char *dir, const char *name)
{
	char target[PATH_MAX] = "";

	if (!dir || readlink(format("%s/%s", dir, name), target, sizeof(target) - 1) < 0)
		return NULL;
	return format("%s", basename(target));
}

/* In one write, as sysfs needs. */
bool write_value(const char *path, const char *value)
{
	const char *line = format("%s\n", value);
	int fd = open(path, O_WRONLY | O_TRUNC | O_CLOEXEC);
	int error;

	if (fd < 0)
		return false;
	error = write(fd, line, strlen(line)) < 0 ? errno : 0;
	close(fd);
	errno = error;
	return !error;
}

static char *parent(const char *path)
{
	return dirname(format("%s", path));
}

static void make_folder(const char *path)
{
	if (exists(path))
		return;
	make_folder(parent(path));
	if (mkdir(path, 0755) || chmod(path, 0755))
		fail_errno("create", path);
}

/* After a failure to write @path. @draft may be NULL. */
void drop_draft(const char *draft, const char *path)
{
	int error = errno;

	if (draft)
		unlink(draft);
	errno = error;
	fail_errno("write", path);
}

/* Return: a new file beside @path, complete and on the disk, for adopt_draft(). */
char *write_draft(const char *path, const void *data, size_t size)
{
	char *draft = format("%s.XXXXXX", path);
	FILE *stream;
	int fd;

	make_folder(parent(path));
	fd = mkstemp(draft);
	if (fd < 0)
		fail_errno("write", path);
	stream = must(fdopen(fd, "wb"));
	if (fwrite(data, 1, size, stream) != size || fflush(stream) || fchmod(fd, 0644) ||
	    fsync(fd) || fclose(stream))
		drop_draft(draft, path);
	return draft;
}

/* After a crash or a full disk, @path is either as it was or complete. */
void adopt_draft(const char *draft, const char *path)
{
	if (rename(draft, path))
		drop_draft(draft, path);
}

/* Return: whether it was there. */
bool remove_file(const char *path)
{
	if (!unlink(path))
		return true;
	if (errno != ENOENT)
		fail_errno("remove", path);
	return false;
}
