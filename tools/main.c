// SPDX-License-Identifier: GPL-2.0
/*
 * hidi2cctl: inspect and control HID-over-I2C devices. The command line.
 */

#include <fcntl.h>
#include <getopt.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "hidi2cctl.h"

static const char help[] =
	"Usage: hidi2cctl [--json] COMMAND\n"
	"Inspect and control HID-over-I2C touchpads, touchscreens and keyboards.\n"
	"\n"
	"  status [DEVICE]             how each device is doing; if it failed, why\n"
	"  ids [DEVICE]                its Windows hardware IDs\n"
	"  check [DEVICE]              its firmware and descriptors, rule by rule\n"
	"  report [DEVICE]             one text to paste in a bug report\n"
	"\n"
	"As root:\n"
	"  try [DEVICE] [--yes]        move it to hidi2c; it goes back by itself unless\n"
	"                              it comes up and you confirm (--yes: do not ask)\n"
	"  revert [DEVICE]             move it to the kernel's own driver\n"
	"  restart [DEVICE]            reset it and start it again\n"
	"  quirk DEVICE NAME [--save]  set a quirk, or clear it with no-NAME;\n"
	"                              --save keeps that after a reboot\n"
	"  quirk DEVICE --remove       forget its saved quirks\n"
	"  override DEVICE FILE        replace a descriptor (binary or hid-recorder text)\n"
	"  override DEVICE --remove    go back to the device's own descriptors\n"
	"\n"
	"DEVICE is a name from \"status\", an ACPI ID or VID:PID. Left out, it means all\n"
	"devices, or for try, revert and restart the only one. --json prints JSON.\n"
	"\n"
	"Exit codes: 0 done, 1 a device or a check failed, 2 wrong usage, 3 no such\n"
	"device, 4 needs root, 5 needs the driver, 6 bad file, 7 system error,\n"
	"8 not confirmed. See hidi2cctl(8).\n"
	"\n";

enum option_bit { JSON = 0x100, SAVE = 0x200, REMOVE = 0x400, YES = 0x800 };

static const struct option options[] = {
	{ "help", no_argument, NULL, 'h' },
	{ "json", no_argument, NULL, JSON },
	{ "save", no_argument, NULL, SAVE },
	{ "remove", no_argument, NULL, REMOVE },
	{ "yes", no_argument, NULL, YES },
	{ }
};

static const struct command {
	const char *name;
	enum exit_code (*show)(const struct device *dev);
	enum exit_code (*run)(const struct request *request);
	int options;
	const char *argument;	/* that follows DEVICE */
} commands[] = {
	{ .name = "status",	.show = show_status },
	{ .name = "ids",	.show = show_ids },
	{ .name = "check",	.show = show_checks },
	{ .name = "report",	.run = run_report },
	{ .name = "restart",	.run = run_restart },
	{ .name = "try",	.run = run_try,		.options = YES },
	{ .name = "revert",	.run = run_revert,	.options = YES },
	{ .name = "quirk",	.run = run_quirk,	.options = SAVE | REMOVE,
	  .argument = "NAME" },
	{ .name = "override",	.run = run_override,	.options = REMOVE,
	  .argument = "FILE" },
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

static const struct command *find_command(const char *name)
{
	if (!name)
		usage("no command");
	for (size_t i = 0; i < COUNT(commands); i++)
		if (equal(commands[i].name, name))
			return &commands[i];
	usage(format("no command \"%s\"", name));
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
	const char *unknown = NULL;
	struct request request;
	int given = 0;

	fill_standard_streams();
	opterr = 0;
	for (int option; (option = getopt_long(argc, argv, "hy", options, NULL)) != -1;) {
		if (option == 'h')
			show_help();
		if (option != '?')
			given |= option == 'y' ? YES : option;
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
	command = find_command(argv[0]);
	check_usage(command, given, argc - 1);

	request = (struct request) {
		.device = argv[1],
		.argument = argc > 2 ? argv[2] : NULL,
		.save = given & SAVE,
		.remove = given & REMOVE,
		.yes = given & YES,
	};
	if (command->show)
		finish(show_devices(find_devices(request.device), command->show));
	finish(command->run(&request));
}
