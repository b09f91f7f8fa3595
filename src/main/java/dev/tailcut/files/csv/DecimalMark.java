package dev.tailcut.files.csv;

import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The two decimal marks, and the parsing of numbers written with each. Thousands may be separated by the other mark, a
 * space or an apostrophe.
 */
public enum DecimalMark {
    POINT('.', ','),
    COMMA(',', '.');

    private static final Pattern UNIT = Pattern.compile("\\h*(\\p{L}+)$");

    /** A double holds this many digits exactly, so one division then rounds as {@link Double#parseDouble} does. */
    private static final int EXACT_DIGITS = 15;

    private final char mark;
    private final Pattern number;

    DecimalMark(char mark, char grouping) {
        this.mark = mark;
        String whole = "(?:\\d+|[1-9]\\d{0,2}(?:[" + grouping + "\\h'’]\\d{3})+)";
        number = Pattern.compile("[-+]?(?:" + whole + "(?:[" + mark + "]\\d+)?|[" + mark + "]\\d+)(?:[eE][-+]?\\d+)?");
    }

    /**
     * Detects the mark from the first cell that can be read only one way. Returns nothing if cells such as {@code
     * 1,234}, which can be read both ways, stand among whole numbers.
     */
    public static Optional<DecimalMark> of(List<String> cells) {
        boolean anyComma = false;
        boolean anyWhole = false;
        for (String cell : cells) {
            boolean point = !Double.isNaN(POINT.parse(cell));
            if (point == Double.isNaN(COMMA.parse(cell))) {
                return Optional.of(point ? POINT : COMMA);
            }
            anyComma |= point && cell.contains(",");
            anyWhole |= point && !cell.contains(",");
        }
        return anyComma && anyWhole ? Optional.empty() : Optional.of(anyComma ? COMMA : POINT);
    }

    /** Returns whether the cell is a number under either mark. */
    static boolean isNumber(String cell) {
        return !Double.isNaN(POINT.parse(cell)) || !Double.isNaN(COMMA.parse(cell));
    }

    /** The unit that follows the number in a cell such as {@code 12 ms}. */
    public static Optional<Unit> unitIn(String cell) {
        if (cell.isEmpty() || !Character.isLetter(cell.charAt(cell.length() - 1))) {
            return Optional.empty();
        }
        Matcher suffix = UNIT.matcher(cell);
        return suffix.find() ? Unit.parse(suffix.group(1)) : Optional.empty();
    }

    /** Returns the number in a cell, ignoring any unit after it, or NaN if there is none. */
    public double parse(String cell) {
        double plain = parsePlain(cell);
        if (!Double.isNaN(plain) || cell.length() <= 1 || cell.length() > 64) {
            return plain;
        }
        String digits = unitIn(cell).isPresent() ? UNIT.matcher(cell).replaceFirst("") : cell;
        if (!number.matcher(digits).matches()) {
            return Double.NaN;
        }
        return Double.parseDouble(
                digits.replaceAll("[^-+\\deE" + mark + "]", "").replace(mark, '.'));
    }

    /**
     * Returns the number in a cell of digits with at most one mark, or else NaN. Nearly every cell is one, so this
     * spares a long file the regular expression.
     */
    private double parsePlain(String cell) {
        // A trailing mark is a stray separator. Accepting it would let "28.677," pass as a number with a decimal comma,
        // which could then be read as 28677.
        if (cell.isEmpty() || cell.charAt(cell.length() - 1) == mark) {
            return Double.NaN;
        }
        long digits = 0;
        double scale = 0;
        for (int i = 0; i < cell.length(); i++) {
            char c = cell.charAt(i);
            if (c == mark && scale == 0) {
                scale = 1;
            } else if (c >= '0' && c <= '9') {
                digits = 10 * digits + c - '0';
                scale *= 10;
            } else {
                return Double.NaN;
            }
        }
        return cell.length() <= EXACT_DIGITS
                ? digits / Math.max(1, scale)
                : Double.parseDouble(cell.replace(mark, '.'));
    }
}
