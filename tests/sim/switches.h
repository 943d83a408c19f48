/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The model's switches, for whoever defines NAME(). All are 0 in a sound
 * device, but for those that "defaults" in control.c sets.
 */
NAME(log)			/* enum sim_log */
NAME(address) NAME(descriptor_register) NAME(bus_khz) NAME(reset_us) NAME(active_high)
NAME(isa_irq)		/* the line goes there, for an Interrupt(), and has no level to read */
NAME(log_at_shutdown)	/* to the console, which outlives the laptop */
NAME(report_us)		/* between a stroke's reports */
NAME(button)		/* the finger presses the pad down */
NAME(silent_when_still)	/* a finger at rest is not reported again and again */
NAME(mode_id) NAME(surface_id)	/* features that start with Input Mode, Surface Switch; or 0 */
NAME(queue_depth)		/* a full queue loses its oldest report */
NAME(line) NAME(empty_read)	/* enum sim_line, enum sim_empty */
NAME(pulse)		/* release the line between queued reports, for edges */
NAME(miss_edges)		/* the GPIO controller misses this many */
NAME(slow_release)		/* one read too many after a report; if 2, after the sentinel too */
NAME(release_us)		/* the line stays asserted so long after the last frame is read */
NAME(busy_gpio)		/* the line's GPIO cannot be requested */
NAME(rail)			/* enum sim_rail: what switches its power */
NAME(resource)		/* the number of its power resource; at first, its own */
NAME(power_up_ms)		/* transfers are refused so long after power returns */
NAME(boot_sentinel)	/* ... and then it sends a sentinel */
NAME(sags)			/* without power, the line is asserted */
NAME(hung)			/* enum sim_hang; only a cut ends it ... */
NAME(min_cut_ms)		/* ... of at least so long */
NAME(absent)
NAME(bus_error)		/* the errno of failing transfers; ETIMEDOUT takes 1 s */
NAME(refusal_us)		/* any other failure takes so long, if not one byte's time */
NAME(fail_after) NAME(fail_count)	/* let so many pass, then fail so many */
NAME(fail_every) NAME(pass_every)	/* every nth transfer fails; only every nth passes */
NAME(fail_percent)		/* of transfers, at random */
NAME(refuse_gets)		/* fail this many GET_REPORTs, with bus_error */
NAME(needs_get)		/* it sends no input until one has succeeded since RESET */
NAME(get_before_mode)	/* a mode is ignored unless a GET_REPORT came just before */
NAME(vendor_register)	/* takes any write, and reads as zeros: for tools on i2c-dev */
NAME(refuse_writes)	/* fail this many SET_REPORTs */
NAME(dozes)		/* asleep, the first transfer only wakes the chip */
NAME(hid_damage) NAME(report_damage)	/* enum sim_damage, for that descriptor ... */
NAME(damage_after) NAME(damage_count)	/* ... so many reads from now, so many times */
NAME(spoil_percent)	/* of descriptor reads under a finger hold touch data */
NAME(noisy_reserved)	/* the HID descriptor's reserved bytes differ at each read */
NAME(no_descriptors)	/* reading them is not acknowledged */
NAME(no_sentinel) NAME(sentinel_length)
NAME(chatter)		/* this many reports come before the sentinel */
NAME(mute_in_reset)	/* no transfer is acknowledged until then */
NAME(blank_in_reset)	/* the report descriptor reads as zeros until then */
NAME(blank_ms)		/* ... or for so long after a power-on */
NAME(deaf_ms)		/* RESET and writes are ignored so long after power-on */
NAME(deaf_writes_only)
NAME(busy_ms)		/* requests are not acknowledged so long after power-on */
NAME(refuse_on_ms)		/* after SLEEP, power-on fails for so long */
NAME(flood_us)		/* after resume, empty interrupts so far apart until RESET */
NAME(sleep_forgets)	/* SLEEP loses the feature settings */
NAME(boots_at_ps0)		/* _PS3 cut its power: it starts afresh, with a sentinel */
NAME(sleep_interrupts)	/* SLEEP is answered with an empty report */
NAME(min_sleep_ms)		/* an earlier power-on kills it */
NAME(sleep_read_kills) NAME(on_after_reset_kills) NAME(reset_after_sleep_kills)
NAME(needs_on_after_reset) NAME(needs_late_on) NAME(needs_output) /* or it sends no input */
NAME(boot_ms)		/* writes are ignored until so long after that late ON */
NAME(needs_ps0) NAME(needs_dsm)	/* or transfers fail; AML clears these */
NAME(bogus_length)		/* in place of every report's own */
NAME(stray_every) NAME(stray_length)	/* a frame of that length after every nth report */
NAME(rmi)			/* answer hid-rmi's reads from @registers */
NAME(junk_replies)		/* GET_REPORT is answered with random bytes */
