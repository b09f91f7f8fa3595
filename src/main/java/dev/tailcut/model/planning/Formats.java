package dev.tailcut.model.planning;

import java.math.BigDecimal;
import java.math.MathContext;

/** Formats numbers for people to read, alike in every locale. */
public final class Formats {
    private Formats() {}

    /** Formats a number to three significant digits. */
    public static String number(double value) {
        return Double.isFinite(value)
                ? new BigDecimal(value, new MathContext(3)).stripTrailingZeros().toPlainString()
                : String.valueOf(value);
    }

    public static String time(double seconds) {
        if (!Double.isFinite(seconds)) {
            return Double.isNaN(seconds) ? "-" : "infinite";
        }
        return seconds >= 0.9995 ? number(seconds) + " s" : number(seconds * 1e3) + " ms";
    }

    public static String percent(double share) {
        return Double.isNaN(share) ? "-" : Math.round(share * 100) + "%";
    }
}
