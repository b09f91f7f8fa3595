package dev.tailcut.files.yaml;

import java.util.Map;
import java.util.function.ToDoubleBiFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Parses numbers with units, as people write them. Each parser returns NaN for text that it cannot read. */
public final class Quantities {
    private static final Pattern QUANTITY =
            Pattern.compile("([-+]?(?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][-+]?\\d+)?)\\s*([a-zA-Zµ%]*)");
    private static final Map<String, Double> PER_SECOND =
            Map.of("ns", 1e9, "us", 1e6, "µs", 1e6, "ms", 1e3, "s", 1.0, "m", 1.0 / 60, "h", 1.0 / 3600);
    private static final String SIZE_PREFIXES = " KMGT";

    private Quantities() {}

    public static double number(String text) {
        return read(text, (number, unit) -> unit.isEmpty() ? number : Double.NaN);
    }

    /** Parses a duration into seconds. A number without a unit is accepted if it is zero, or if {@code bareSeconds}. */
    static double seconds(String text, boolean bareSeconds) {
        return read(
                text,
                (number, unit) -> unit.isEmpty() && (bareSeconds || number == 0)
                        ? number
                        : number / PER_SECOND.getOrDefault(unit, Double.NaN));
    }

    /** Parses a percentage into a share. Any bare number but zero is refused, since 20 and 0.2 could each mean 20%. */
    static double share(String text) {
        return read(text, (number, unit) -> unit.equals("%") || number == 0 ? number / 100 : Double.NaN);
    }

    /** Parses a size into bytes. K, M, G and T are powers of 1,024, with or without {@code iB} or {@code B}. */
    static double bytes(String text) {
        return read(
                text,
                (number, unit) -> unit.matches("(?i)[kmgt]i?b?")
                        ? number * Math.pow(1024, SIZE_PREFIXES.indexOf(Character.toUpperCase(unit.charAt(0))))
                        : unit.matches("[bB]?") ? number : Double.NaN);
    }

    /**
     * Formats a size such as {@code 64KiB}. It rounds down to a whole number of units, which is exact for a power of
     * two.
     */
    static String sizeOf(long bytes) {
        int power = (63 - Long.numberOfLeadingZeros(Math.max(1, bytes))) / 10;
        return (bytes >> (10 * power)) + (power == 0 ? "B" : SIZE_PREFIXES.charAt(power) + "iB");
    }

    private static double read(String text, ToDoubleBiFunction<Double, String> inUnit) {
        Matcher quantity = QUANTITY.matcher(text);
        return quantity.matches()
                ? inUnit.applyAsDouble(Double.parseDouble(quantity.group(1)), quantity.group(2))
                : Double.NaN;
    }
}
