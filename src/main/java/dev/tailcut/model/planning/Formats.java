package dev.tailcut.model.planning;

import java.math.BigDecimal;
import java.math.MathContext;

/** Formats numbers for people to read, alike in every locale. */
public final class Formats {
    /** A shorter time than the clocks' nanosecond is what rounding has left of 0. */
    public static final double LEAST_SECONDS = 1e-9;

    private Formats() {}

    /** Formats a number to three significant digits, with an exponent if its zeros would be too many to count. */
    public static String number(double value) {
        if (!Double.isFinite(value)) {
            return String.valueOf(value);
        }
        BigDecimal rounded = new BigDecimal(value, new MathContext(3)).stripTrailingZeros();
        return Math.abs(value) < 1e-6 || Math.abs(value) >= 1e12
                ? rounded.toString().replace("E+", "e").replace('E', 'e')
                : rounded.toPlainString();
    }

    public static String time(double seconds) {
        if (!Double.isFinite(seconds)) {
            return Double.isNaN(seconds) ? "-" : "infinite";
        }
        if (Math.abs(seconds) < LEAST_SECONDS) {
            return "0 ms";
        }
        return seconds >= 0.9995 ? number(seconds) + " s" : number(seconds * 1e3) + " ms";
    }

    public static String percent(double share) {
        return Double.isNaN(share) ? "-" : Math.round(share * 100) + "%";
    }
}
