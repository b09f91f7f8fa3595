package dev.tailcut.model.trace;

import java.util.Arrays;
import java.util.Locale;
import java.util.Set;

/** Tells what a column of numbers holds. */
public final class Numbers {
    /** The seconds since 1970 of 2001 and of 2096. No log is from outside these years, and no request takes so long. */
    private static final double FIRST_EPOCH = 1e9;

    private static final double LAST_EPOCH = 4e9;
    private static final Set<Integer> COMMON_STATUSES = Set.of(
            101, 200, 201, 202, 204, 206, 301, 302, 303, 304, 307, 308, 400, 401, 403, 404, 405, 408, 409, 410, 422,
            429, 499, 500, 502, 503, 504);

    private static final Set<String> MISSING = Set.of("", "-", "na", "n/a", "#n/a", "nan", "null", "none");

    private Numbers() {}

    /** Whether a cell says that it has no value. */
    public static boolean isMissing(String cell) {
        return cell.length() <= 4
                && (cell.isEmpty() || "-#nN".indexOf(cell.charAt(0)) >= 0)
                && MISSING.contains(cell.toLowerCase(Locale.ROOT));
    }

    /** Returns the seconds since 1970 of a count of s, ms, us or ns since then, or NaN if the number is none. */
    public static double epochSeconds(double number) {
        for (double perSecond = 1; perSecond <= 1e9; perSecond *= 1e3) {
            if (number >= FIRST_EPOCH * perSecond && number < LAST_EPOCH * perSecond) {
                return number / perSecond;
            }
        }
        return Double.NaN;
    }

    public static boolean isEpoch(double number) {
        return !Double.isNaN(epochSeconds(number));
    }

    /** Whether nine in ten of at least five numbers are common HTTP status codes. */
    public static boolean areStatuses(double[] values) {
        long statuses = Arrays.stream(values)
                .filter(value -> value == (int) value && COMMON_STATUSES.contains((int) value))
                .count();
        return values.length >= 5 && statuses >= 0.9 * values.length;
    }

    /** Returns the middle value, or the lower of the middle two, or NaN if there is none. */
    public static double median(double[] values) {
        double[] sorted = values.clone();
        Arrays.sort(sorted);
        return sorted.length == 0 ? Double.NaN : sorted[(sorted.length - 1) / 2];
    }

    /** Returns the number of sorted values that are below the limit. */
    public static int countBelow(double[] sorted, double limit) {
        int low = 0;
        int high = sorted.length;
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (sorted[middle] < limit) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }
}
