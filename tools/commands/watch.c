// SPDX-License-Identifier: GPL-2.0
/*
 * hidi2cctl watch: asks for a touch, and says where its input stops. It shows only counts.
 */

#include <signal.h>
#include <termios.h>
#include <unistd.h>

#include "commands.h"

#define TICK_MS		250
#define ENOUGH_MS	3000	/* after the first event */
#define STRAY		4	/* interrupts that may come with no touch */
#define STORM		200	/* more interrupts than the reports explain */
#define PER_REPORT	4

static const struct problem silence = {
	"silence", "Nothing came from the device: no interrupt and no report.",
	MENDS_MAYBE,
	"It polls if the interrupt is dead. It cannot help a device that is switched off.",
	"If you did use it, check the touchpad's hotkey.",
};

static const struct problem silence_with_us = {
	"silence", "Nothing came from the device: no interrupt and no report.",
	MENDS_MAYBE, "It cannot tell this from a device that nobody touches, and needs your word.",
	"If you did use it, check the touchpad's hotkey. Then try \"" RESTART "\",\n"
	"and then \"sudo hidi2cctl quirk @ poll\".", RESTART,
};

static const struct problem no_reports = {
	"no-reports", "The device is read, and gives no report.",
	MENDS_MAYBE, "It can reset the device, and have firmware cut its power.",
	"Once hidi2c has it, \"" RESTART "\" does that. If that fails:\n" POWER_OFF, RESTART,
};

static const struct problem mouse_mode = {
	"mouse-mode", "The touchpad acts as a mouse: it moves, and has no gestures or scrolling.",
	MENDS_YES, "It sets touchpad mode again at the first mouse report.",
};

static const struct problem mouse_mode_with_us = {
	"mouse-mode", "The touchpad acts as a mouse: it moves, and has no gestures or scrolling.",
	MENDS_MAYBE, "It has set touchpad mode again, to no effect.",
	"Unless you moved a pointing stick, try \"sudo hidi2cctl quirk @ slow-start\" and then\n"
	"\"" RESTART "\".", RESTART,
};

static const struct problem generic_driver = {
	"generic-hid-driver", "The touchpad acts as a mouse, because hid-generic has it.",
	MENDS_NO, "Touchpad mode is chosen by the HID driver.",
	"Run \"sudo modprobe hid_multitouch\".", "sudo modprobe hid_multitouch",
};

static const struct problem no_events = {
	"no-events", "Reports arrive, and no input event comes of them.",
	MENDS_NO, "The fault is above it.",
	"A program may have grabbed or inhibited the device, as key remappers do. Otherwise\n"
	"the HID driver or the report descriptor is at fault: see \"hidi2cctl check @\".",
};

struct verdict {
	const char *stops_at;		/* NULL if input arrives whole */
	const struct problem *problem;
};

static const int endings[] = { SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP, SIGPIPE };

/* They stay pending, so that the terminal is put right and the verdict given. */
static void hold_endings(void)
{
	sigset_t held;

	sigemptyset(&held);
	for (size_t i = 0; i < COUNT(endings); i++)
		sigaddset(&held, endings[i]);
	sigprocmask(SIG_BLOCK, &held, NULL);
}

static bool told_to_end(void)
{
	sigset_t pending;

	sigpending(&pending);
	for (size_t i = 0; i < COUNT(endings); i++)
		if (sigismember(&pending, endings[i]))
			return true;
	return false;
}

static bool is_on_bus(const struct device *dev)
{
	return dev->i2c_dir;
}

static const char *request_for(const struct device *dev)
{
	const char *kinds = device_kinds(dev);

	if (has_word(kinds, "touchpad", ", "))
		return "Move a finger over the touchpad";
	if (has_word(kinds, "touchscreen", ", ") || has_word(kinds, "pen", ", "))
		return "Touch the screen";
	if (has_word(kinds, "keyboard", ", "))
		return "Press some keys (which ones is never shown)";
	return "Use the device";
}

static const char *counts(const struct activity *seen)
{
	return format("interrupts %lld%s, reports %s%s, events %s", seen->interrupts,
		      seen->polls ? format(", polls %lld", seen->polls) : "",
		      seen->has_hidraw || seen->reports ? format("%lld", seen->reports) : "unseen",
		      seen->mode ? format(" in %s mode", seen->mode) : "",
		      seen->has_evdev || seen->events ? format("%lld", seen->events) : "unseen");
}

/* The terminal would show the keys, and the shell would get them afterwards. */
static void observe(struct activity *seen, int seconds)
{
	long long end = now_ms() + (seconds ?: WATCH_SECONDS) * 1000LL;
	struct termios before, silent;
	bool terminal = tcgetpgrp(STDIN_FILENO) == getpgrp() && !tcgetattr(STDIN_FILENO, &before);

	hold_endings();
	if (terminal) {
		silent = before;
		silent.c_lflag &= ~ECHO;
		tcsetattr(STDIN_FILENO, TCSANOW, &silent);
	}
	prompt("Watching %s for %s%d s. %s now.", seen->dev->name, seconds ? "" : "up to ",
	       seconds ?: WATCH_SECONDS, request_for(seen->dev));
	while (!told_to_end() && now_ms() < end) {
		progress(counts(seen));
		count_for(seen, TICK_MS);
		if (!seconds && seen->events && end > now_ms() + ENOUGH_MS)
			end = now_ms() + ENOUGH_MS;
	}
	progress(NULL);
	if (terminal)
		tcsetattr(STDIN_FILENO, TCSAFLUSH, &before);
}

static struct verdict judge(const struct activity *seen)
{
	const struct device *dev = seen->dev;
	bool ours = equal(dev->driver, DRIVER);
	bool polled = equal(read_value(dev->bound_dir, "input"), "polling");

	if (!seen->reports && !seen->events) {
		if (polled || seen->interrupts > STRAY)
			return (struct verdict){ "reports", &no_reports };
		return (struct verdict){ "interrupts", ours ? &silence_with_us : &silence };
	}
	if (equal(seen->mode, "mouse")) {
		if (equal(link_name(dev->hid_dir, "driver"), "hid-generic"))
			return (struct verdict){ "mode", &generic_driver };
		return (struct verdict){ "mode", ours ? &mouse_mode_with_us : &mouse_mode };
	}
	if (!seen->events && seen->has_evdev)
		return (struct verdict){ "events", &no_events };
	if (!ours && seen->has_hidraw && seen->interrupts > PER_REPORT * seen->reports + STORM)
		return (struct verdict){ NULL, &interrupt_storm };
	return (struct verdict){};
}

static void show_counts(const struct activity *seen)
{
	json_number("interrupts", seen->interrupts);
	json_number("polls", seen->polls);
	json_number("reports", seen->reports);
	json_string("mode", seen->mode);
	json_number("events", seen->events);
	print_field("Counted", counts(seen));
}

static enum exit_code give_verdict(const struct device *dev, struct verdict verdict)
{
	struct diagnosis found = diagnose(dev);
	bool silent = equal(verdict.stops_at, "interrupts") || equal(verdict.stops_at, "reports");

	/* What the drivers know says more than silence does. */
	if (verdict.problem && !(silent && found.finding.fault)) {
		found = (struct diagnosis){ .finding = { verdict.problem, NULL, true } };
		conclude(dev, &found);
	} else if (!verdict.problem && !verdict.stops_at) {
		found = (struct diagnosis){};
	}
	json_string("stops_at", verdict.stops_at);
	show_diagnosis(&found);

	if (equal(verdict.stops_at, "device"))
		say("Verdict: %s is not up, so it can give no input.", dev->name);
	else if (verdict.stops_at)
		say("Verdict: input stops at the %s. %s", verdict.stops_at,
		    found.finding.problem->summary);
	else if (verdict.problem)
		say("Verdict: input arrives, but all is not well. %s", verdict.problem->summary);
	else
		say("Verdict: it works. If programs ignore it, look at the desktop's settings.");
	return verdict.stops_at || verdict.problem ? EXIT_FAULT : EXIT_OK;
}

enum exit_code run_watch(const struct request *request)
{
	struct device *dev = find_likely_device(request->device, is_on_bus);
	struct activity seen;

	json_string("driver", dev->driver);
	if (!is_up(dev) && dev->driver && !equal(dev->driver, DRIVER) &&
	    !equal(dev->driver, dev->stock))
		fail(EXIT_NO_DRIVER, "%s has %s, and makes no HID device to watch", dev->driver,
		     dev->name);
	if (!is_up(dev))
		return give_verdict(dev, (struct verdict){ "device", NULL });

	seen = start_counting(dev);
	if (!seen.node_count)
		fail(EXIT_NO_DRIVER, "%s has no hidraw or event node to watch; run \"%s\"",
		     dev->name, "sudo modprobe evdev");
	observe(&seen, request->seconds);
	refresh_device(dev);
	print_line("%s", dev->name);
	print_field("Driver", dev->driver ?: "none");
	show_counts(&seen);
	return give_verdict(dev, judge(&seen));
}
