package dev.tailcut.files.csv;

import dev.tailcut.model.trace.Numbers;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.util.Locale;

/**
 * Reads timestamps as servers and spreadsheets write them: a number since 1970, or a date and a time of day in any
 * usual order. One parser that goes by the groups of digits is many times quicker than trying {@code java.time}'s
 * patterns in turn. A time without a zone is taken as UTC, which shifts all of a log alike.
 */
public final class Timestamps {
    private static final String MONTHS = "janfebmaraprmayjunjulaugsepoctnovdec";

    private final String text;
    private int position;

    private Timestamps(String text) {
        this.text = text;
        // Syslog may put a length, a <priority> and a version first.
        int priority = text.lastIndexOf('>', text.indexOf(':'));
        position = priority < 0 ? 0 : priority + (text.startsWith("1 ", priority + 1) ? 3 : 1);
    }

    public static boolean isTimestamp(String text) {
        return !Double.isNaN(seconds(text));
    }

    /** Returns the seconds since 1970, or NaN. Whatever follows the timestamp is ignored. */
    public static double seconds(String text) {
        if (text.indexOf(':') < 0) {
            return Numbers.epochSeconds(DecimalMark.either(text));
        }
        try {
            return new Timestamps(text).dateAndTime();
        } catch (DateTimeException notADate) {
            return Double.NaN;
        }
    }

    private double dateAndTime() {
        int[] date = new int[3];
        int numbers = 0;
        int month = 0;
        while (position < text.length()) {
            int start = position;
            if (isDigit()) {
                int number = digits();
                if (next(':') && position - start <= 3 && (numbers > 0 || month == 0)) {
                    return dayOf(date, numbers, month) * 86_400 + timeOfDay(number);
                }
                if (numbers == date.length || number > 9_999) {
                    break;
                }
                date[numbers++] = number;
            } else if (Character.isLetter(text.charAt(position))) {
                while (position < text.length() && Character.isLetter(text.charAt(position))) {
                    position++;
                }
                int index = position - start < 3
                        ? -1
                        : MONTHS.indexOf(text.substring(start, start + 3).toLowerCase(Locale.ROOT));
                month = index % 3 == 0 ? index / 3 + 1 : month;
            } else {
                position++;
            }
        }
        return Double.NaN;
    }

    /**
     * Returns the days since 1970. In a date such as 01/02/2026 the day is taken to come first. The other order would
     * change only the gap at midnight, and gaps of over an hour do not count towards a rate.
     */
    private static double dayOf(int[] date, int numbers, int month) {
        if (month > 0 && numbers < 3) {
            // Syslog gives no year, and a leap year has every date.
            int year = numbers == 1 ? 2000 : Math.max(date[0], date[1]);
            return LocalDate.of(year, month, numbers == 1 ? date[0] : Math.min(date[0], date[1]))
                    .toEpochDay();
        }
        if (numbers < 3) {
            return numbers == 0 ? 0 : Double.NaN;
        }
        if (date[0] > 31) {
            return LocalDate.of(date[0], date[1], date[2]).toEpochDay();
        }
        int year = date[2] < 100 ? 2000 + date[2] : date[2];
        return (date[1] > 12 ? LocalDate.of(year, date[0], date[1]) : LocalDate.of(year, date[1], date[0]))
                .toEpochDay();
    }

    private double timeOfDay(int hour) {
        int start = position;
        int minute = digits();
        if (hour > 24 || position - start != 2 || minute > 59) {
            return Double.NaN;
        }
        double seconds = 60 * minute + (next(':') ? digits() : 0);
        if (next('.') || next(',')) {
            for (double place = 0.1; isDigit(); place /= 10) {
                seconds += place * (text.charAt(position++) - '0');
            }
        }
        next(' ');
        if (text.regionMatches(true, position + 1, "m", 0, 1) && Character.toLowerCase(text.charAt(position)) != 'g') {
            return seconds + 3_600 * (hour % 12 + (Character.toLowerCase(text.charAt(position)) == 'p' ? 12 : 0));
        }
        int sign = next('+') ? 1 : next('-') ? -1 : 0;
        int zone = digits();
        int zoneMinutes = next(':') ? 60 * zone + digits() : zone < 24 ? 60 * zone : zone / 100 * 60 + zone % 100;
        return seconds + 3_600 * hour - 60.0 * sign * zoneMinutes;
    }

    private boolean isDigit() {
        return position < text.length() && text.charAt(position) >= '0' && text.charAt(position) <= '9';
    }

    /** Reads a run of digits, whose value stops growing at a million. */
    private int digits() {
        int number = 0;
        while (isDigit()) {
            number = Math.min(1_000_000, 10 * number + text.charAt(position++) - '0');
        }
        return number;
    }

    private boolean next(char expected) {
        boolean found = position < text.length() && text.charAt(position) == expected;
        position += found ? 1 : 0;
        return found;
    }
}
