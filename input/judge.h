/* SPDX-License-Identifier: GPL-2.0 */
#ifndef HIDI2C_JUDGE_H
#define HIDI2C_JUDGE_H

#include <linux/ktime.h>
#include <linux/types.h>

#include "evidence.h"
#include "wire/protocol.h"

/* So many times in a row a hint may be wrong. Then it earns nothing until the next wake. */
#define HIDI2C_MAX_MISSES	3

/* Where reports come from: the interrupt, or the poll for one of these reasons. */
enum hidi2c_source {
	HIDI2C_SOURCE_IRQ,
	HIDI2C_SOURCE_UNPROVEN,		/* no interrupt has come yet */
	HIDI2C_SOURCE_BUS,		/* a read has failed */
	HIDI2C_SOURCE_DEAD,		/* a report came without one */
	HIDI2C_SOURCE_UNDELIVERED,	/* the line asserted without one */
	/* From here on the interrupt is masked. */
	HIDI2C_SOURCE_STUCK,
	HIDI2C_SOURCE_QUIRK,
	HIDI2C_SOURCE_NO_IRQ,
};

enum hidi2c_happening {
	HIDI2C_EV_TICK,		/* time has passed */
	HIDI2C_EV_INTERRUPT,	/* a read that the device asked for */
	HIDI2C_EV_POLL,		/* a read that a verdict asked for */
	HIDI2C_EV_START,	/* input is no longer off */
	HIDI2C_EV_CHANGE,	/* only in how things stand */
	HIDI2C_EV_RESET,	/* it has just been sent */
	HIDI2C_EV_RESET_OVER,	/* its answer is no longer awaited */
	HIDI2C_EV_NO_SENTINEL,	/* and was expected, but never came */
	HIDI2C_EV_ALIVE,	/* the device has answered something other than a read */
	HIDI2C_EV_SLEEP,	/* the system is about to */
};

enum hidi2c_level { HIDI2C_LEVEL_UNKNOWN, HIDI2C_LEVEL_IDLE, HIDI2C_LEVEL_ASSERTED };
enum hidi2c_kind { HIDI2C_KIND_OTHER, HIDI2C_KIND_MOUSE, HIDI2C_KIND_TOUCH };

struct hidi2c_event {
	enum hidi2c_happening what;
	ktime_t now;

	/* How things stand */
	bool on;		/* the device is up */
	bool open;		/* and someone wants its reports */
	bool blind;		/* it has no interrupt to use */
	bool heal;		/* not single-try */
	bool contact;		/* a finger is down, on a device that must keep reporting it */
	ktime_t mode_at;	/* when touchpad mode was last written; 0 if not asked for */
	enum hidi2c_level level;

	/* Of a read */
	ktime_t began;
	enum hidi2c_level level_before;
	int frame;		/* an enum hidi2c_frame, or an error */
	enum hidi2c_kind kind;
	bool same;		/* as the last report */
};

struct hidi2c_verdict {
	unsigned int release;	/* deliver the last report so many more times, */
	bool deliver;		/* and then this one */
	bool read;		/* of a tick: read now */
	unsigned long evidence;	/* bits of enum hidi2c_cause */
	ktime_t due;		/* of the next tick, or KTIME_MAX */
};

/* What a device gives when it is read and has nothing queued. */
enum hidi2c_idle { HIDI2C_IDLE_UNKNOWN, HIDI2C_IDLE_EMPTY, HIDI2C_IDLE_REPEATS };

/* All zeros is a sound device. A time of 0 is "not now". */
struct hidi2c_judge {
	enum hidi2c_source source;	/* of those that judge the line; never BUS */
	ktime_t last_read, last_irq, last_report, next_poll;
	bool had_report;		/* the last read delivered one, */
	bool polled;			/* and was a poll */
	int backlog;			/* polls in a row that found a report */

	struct {
		enum hidi2c_idle idle;
		unsigned int held;	/* polled copies of the last report */
	} sift;

	struct {
		ktime_t at;
		bool awaited;
		bool answered;		/* beyond doubt */
	} reset;

	struct {
		bool seen_asserted, seen_idle;
		bool look;		/* the last burst is yet to be followed up */
		bool for_touch;		/* the next poll is for a touch that broke off */
		ktime_t asserted_at;	/* with no interrupt since */
		ktime_t found_at;	/* a poll found input, likewise */
		bool found_asserted;
		unsigned int level_misses, touch_misses;
	} line;

	struct {
		unsigned int barren;	/* interrupts in a row that brought nothing */
		ktime_t since;
		ktime_t retry_at;	/* when to unmask a stuck line */
		ktime_t trial;		/* its last interrupt since then */
		bool fresh;		/* sound before sleep, and no report since */
		ktime_t started_at;
	} storm;

	struct {
		ktime_t since;		/* every read has failed */
		ktime_t alarm_at;
		bool named;		/* in the log */
		bool in_stroke;		/* it interrupted, with a finger down */
		bool draining;		/* poll until a read comes up empty */
		bool vouched;		/* it answers all the same */
		bool refuses;		/* so a failed read is how it says "nothing" */
	} bus;

	struct {
		ktime_t last_touch, replay_at;
		unsigned int futile;
	} mode;
};

struct hidi2c_verdict hidi2c_judge(struct hidi2c_judge *j, const struct hidi2c_event *e);

enum hidi2c_source hidi2c_judge_source(const struct hidi2c_judge *j);
bool hidi2c_judge_sound(const struct hidi2c_judge *j, ktime_t now);
bool hidi2c_judge_backlog(const struct hidi2c_judge *j);
bool hidi2c_judge_hung(const struct hidi2c_judge *j);

#endif
