// SPDX-License-Identifier: GPL-2.0
/*
 * hidi2cctl: inspect and control HID-over-I2C devices. The command line.
 */

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "../version.h"
#include "commands/commands.h"

#define MAX_SECONDS 86400

static const char help[] =
	"Usage: hidi2cctl [--json] COMMAND\n"
	"Inspect and control HID-over-I2C touchpads, touchscreens and keyboards.\n"
	"\n"
	"  doctor [DEVICE]             what is wrong, whether hidi2c mends it and can be\n"
	"                              installed, and what to type next\n"
	"  status [DEVICE]             how each device is doing; if it failed, why\n"
	"  ids [DEVICE]                its Windows hardware IDs\n"
	"  check [DEVICE]              its firmware and descriptors, rule by rule\n"
	"  report [DEVICE]             one text to paste in a bug report\n"
	"\n"
	"As root:\n"
	"  watch [DEVICE] [--seconds N]  touch it, and see where its input stops\n"
	"  try [DEVICE] [--yes]        move it to hidi2c; it goes back by itself unless\n"
	"                              it comes up and you confirm (--yes: do not ask)\n"
	"  revert [DEVICE]             move it to the kernel's own driver\n"
	"  restart [DEVICE]            reset it and start it again\n"
	"  quirk DEVICE NAME [--save]  set a quirk, or clear it with no-NAME;\n"
	"                              --save keeps that after a reboot\n"
	"  quirk DEVICE --remove       forget its saved quirks\n"
	"  override DEVICE FILE        replace a descriptor (binary, hex dump, C array,\n"
	"                              hid-recorder text or an edited report)\n"
	"  override DEVICE FIELD=VALUE change one field of the HID descriptor\n"
	"  override DEVICE --remove    go back to the device's own descriptors\n"
	"\n"
	"DEVICE is a name from \"status\", an ACPI ID or VID:PID. Left out, it means all\n"
	"devices; for watch and restart, the one with a fault, or else the touchpad.\n"
	"--json prints JSON, and --version the version.\n"
	"\n"
	"Exit codes: 0 done, 1 a device or a check failed, 2 wrong usage, 3 no such\n"
	"device, 4 needs root, 5 needs the driver, 6 bad file, 7 system error,\n"
	"8 not confirmed. See hidi2cctl(8).\n"
	"\n";

const struct option options[] = {
	{ "help", no_argument, NULL, 'h' },
	{ "version", no_argument, NULL, VERSION },
	{ "json", no_argument, NULL, JSON },
	{ "save", no_argument, NULL, SAVE },
	{ "remove", no_argument, NULL, REMOVE },
	{ "yes", no_argument, NULL, YES },
	{ "seconds", required_argument, NULL, SECONDS },
	{ }
};

const struct command commands[] = {
	{ .name = "doctor",	.run = run_doctor },
	{ .name = "status",	.run = run_status },
	{ .name = "ids",	.run = run_ids },
	{ .name = "check",	.run = run_check },
	{ .name = "report",	.run = run_report },
	{ .name = "watch",	.run = run_watch,	.options = SECONDS },
	{ .name = "restart",	.run = run_restart },
	{ .name = "try",	.run = run_try,		.options = YES },
	{ .name = "revert",	.run = run_revert,	.options = YES },
	{ .name = "quirk",	.run = run_quirk,	.options = SAVE | REMOVE,
	  .argument = "NAME" },
	{ .name = "override",	.run = run_override,	.options = REMOVE,
	  .argument = "FILE" },
	{ }
};

static noreturn void usage(const char *problem)
{
	fail(EXIT_USAGE, "%s; see \"hidi2cctl --help\"", problem);
}

static noreturn void show_help(void)
{
	fputs(help, stdout);
	print_field("Quirks", quirk_names());
	finish(EXIT_OK);
}

static noreturn void show_version(void)
{
	json_string("version", HIDI2C_RELEASE);
	print_line(PROGRAM " " HIDI2C_RELEASE);
	finish(EXIT_OK);
}

/* Return: NULL if there is none of that name. */
const struct command *find_command(const char *name)
{
	for (const struct command *command = commands; command->name; command++)
		if (equal(command->name, name))
			return command;
	return NULL;
}

static int read_seconds(const char *text)
{
	unsigned long seconds = strtoul(text, NULL, 10);

	if (!made_of(text, DIGITS) || !seconds || seconds > MAX_SECONDS)
		usage(format("--seconds takes a whole number from 1 to %d", MAX_SECONDS));
	return seconds;
}

static void check_usage(const struct command *command, int given, int arguments)
{
	int wanted = command->argument && !(given & REMOVE) ? 2 : 1;

	for (const struct option *option = options; option->name; option++)
		if (given & option->val & ~(command->options | JSON))
			usage(format("%s does not take --%s", command->name, option->name));
	if (arguments > wanted)
		usage("too many arguments");
	if (arguments < wanted && command->argument)
		usage(format("%s needs DEVICE, and %s or --remove", command->name,
			     command->argument));
}

/* Or the lock, or the watchdog's socket, would take the place of a closed stream. */
static void fill_standard_streams(void)
{
	int fd;

	do {
		fd = open("/dev/null", O_RDWR);
	} while (fd >= 0 && fd <= STDERR_FILENO);
	close(fd);
}

int main(int argc, char **argv)
{
	const struct command *command;
	const char *unknown = NULL, *seconds = "";
	struct request request;
	int given = 0;

	fill_standard_streams();
	set_command_line(argv);
	if (argc > 1 && equal(argv[1], "complete"))
		complete(argv + 2, argc - 2);

	opterr = 0;
	for (int option; (option = getopt_long(argc, argv, "hy", options, NULL)) != -1;) {
		if (option == 'h')
			show_help();
		if (option == SECONDS)
			seconds = optarg;
		if (option != '?')
			given |= option == 'y' ? YES : option;
		else if (optopt == SECONDS)
			given |= SECONDS;
		else if (optopt && optopt < JSON)
			unknown = format("-%c", optopt);
		else
			unknown = argv[optind - 1];
	}
	argv += optind;
	argc -= optind;
	if (equal(argv[0], "help"))
		show_help();

	output_begin(given & JSON);
	if (unknown)
		usage(format("no option \"%s\"", unknown));
	if (given & VERSION)
		show_version();
	command = find_command(argv[0]);
	if (!command)
		usage(argc ? format("no command \"%s\"", argv[0]) : "no command");
	check_usage(command, given, argc - 1);

	request = (struct request) {
		.device = argv[1],
		.argument = argc > 2 ? argv[2] : NULL,
		.save = given & SAVE,
		.remove = given & REMOVE,
		.yes = given & YES,
		.seconds = given & SECONDS ? read_seconds(seconds) : 0,
	};
	finish(command->run(&request));
}
