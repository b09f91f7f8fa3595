package dev.tailcut.files.csv;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

/** A unit of time, with the ways that people spell it. */
public enum Unit {
    S(1, "s sec secs second seconds"),
    MS(1e3, "ms msec msecs milli millis millisecond milliseconds"),
    US(1e6, "us µs μs usec usecs micro micros microsecond microseconds"),
    NS(1e9, "ns nsec nsecs nano nanos nanosecond nanoseconds");

    private final double perSecond;
    /** With a space before and after each. */
    private final String spellings;

    Unit(double perSecond, String spellings) {
        this.perSecond = perSecond;
        this.spellings = " " + spellings + " ";
    }

    public static Optional<Unit> parse(String word) {
        String lower = " " + word.toLowerCase(Locale.ROOT) + " ";
        return Arrays.stream(values())
                .filter(unit -> unit.spellings.contains(lower))
                .findFirst();
    }

    public double toSeconds(double amount) {
        return amount / perSecond;
    }

    public String symbol() {
        return name().toLowerCase(Locale.ROOT);
    }
}
