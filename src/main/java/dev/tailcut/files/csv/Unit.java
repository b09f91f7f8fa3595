package dev.tailcut.files.csv;

import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** A unit of time, with the ways that people spell it. */
public enum Unit {
    S(1, "s sec secs second seconds"),
    MS(1e3, "ms msec msecs milli millis millisecond milliseconds"),
    US(1e6, "us µs μs usec usecs micro micros microsecond microseconds"),
    NS(1e9, "ns nsec nsecs nano nanos nanosecond nanoseconds");

    private static final Map<String, Unit> BY_SPELLING = Arrays.stream(values())
            .flatMap(unit -> Arrays.stream(unit.spellings.split(" ")).map(spelling -> Map.entry(spelling, unit)))
            .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));

    private final double perSecond;
    private final String spellings;

    Unit(double perSecond, String spellings) {
        this.perSecond = perSecond;
        this.spellings = spellings;
    }

    public static Optional<Unit> parse(String word) {
        return Optional.ofNullable(BY_SPELLING.get(word.toLowerCase(Locale.ROOT)));
    }

    public double toSeconds(double amount) {
        return amount / perSecond;
    }

    public String symbol() {
        return name().toLowerCase(Locale.ROOT);
    }
}
