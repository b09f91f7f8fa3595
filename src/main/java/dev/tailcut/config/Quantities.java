package dev.tailcut.config;

import java.util.Map;
import java.util.function.ToDoubleBiFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Numbers with units, as people write them. Each reading is NaN for a text that is not of its kind. */
final class Quantities {
    private static final Pattern QUANTITY =
            Pattern.compile("([-+]?(?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][-+]?\\d+)?)\\s*([a-zA-Zµ%]*)");
    private static final Map<String, Double> PER_SECOND =
            Map.of("ns", 1e9, "us", 1e6, "µs", 1e6, "ms", 1e3, "s", 1.0, "m", 1.0 / 60, "h", 1.0 / 3600);
    private static final String SIZE_PREFIXES = " KMGT";

    private Quantities() {}

    static double number(String text) {
        return read(text, (number, unit) -> unit.isEmpty() ? number : Double.NaN);
    }

    /** Zero needs no unit. Any other bare number is seconds only where that is allowed. */
    static double seconds(String text, boolean bareSeconds) {
        return read(
                text,
                (number, unit) -> unit.isEmpty() && (bareSeconds || number == 0)
                        ? number
                        : number / PER_SECOND.getOrDefault(unit, Double.NaN));
    }

    /** A bare number is refused, since 20 and 0.2 could each mean 20%. */
    static double share(String text) {
        return read(text, (number, unit) -> unit.equals("%") || number == 0 ? number / 100 : Double.NaN);
    }

    /** K, M, G and T count in 1,024s, with or without {@code iB} or {@code B}. */
    static double bytes(String text) {
        return read(
                text,
                (number, unit) -> unit.matches("(?i)[kmgt]i?b?")
                        ? number * Math.pow(1024, SIZE_PREFIXES.indexOf(Character.toUpperCase(unit.charAt(0))))
                        : unit.matches("[bB]?") ? number : Double.NaN);
    }

    /** For a power of two. */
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
