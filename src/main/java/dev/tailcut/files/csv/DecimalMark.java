package dev.tailcut.files.csv;

import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * The two decimal marks, and the parsing of numbers written with each. Thousands may be separated by the other mark, a
 * space or an apostrophe.
 */
public enum DecimalMark {
    POINT('.', ','),
    COMMA(',', '.');

    /** A double holds this many digits exactly, so one division then rounds as {@link Double#parseDouble} does. */
    private static final int EXACT_DIGITS = 15;

    private static final Pattern NOT_NUMERAL = Pattern.compile("[^-+.\\deE]");

    private final char mark;
    private final char grouping;
    private final Pattern number;

    DecimalMark(char mark, char grouping) {
        this.mark = mark;
        this.grouping = grouping;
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
    public static boolean isNumber(String cell) {
        return !Double.isNaN(either(cell));
    }

    /** Returns a cell's number, or NaN, where the file's mark is not yet known. A lone mark is taken as decimal. */
    public static double either(String cell) {
        boolean pointFirst = cell.indexOf('.') >= 0;
        double number = (pointFirst ? POINT : COMMA).parse(cell);
        return Double.isNaN(number) ? (pointFirst ? COMMA : POINT).parse(cell) : number;
    }

    /** The unit that follows the number in a cell such as {@code 12 ms}. */
    public static Optional<Unit> unitIn(String cell) {
        int start = startOfLetters(cell);
        return start == cell.length() ? Optional.empty() : Unit.parse(cell.substring(start));
    }

    /** Returns the number in a cell, ignoring any unit after it, or NaN if there is none. */
    public double parse(String cell) {
        String digits = unitIn(cell).isPresent()
                ? cell.substring(0, startOfLetters(cell))
                        .replace('\u202f', ' ')
                        .replace('\u00a0', ' ')
                        .stripTrailing()
                : cell;
        double plain = parsePlain(digits);
        if (!Double.isNaN(plain) || digits.length() <= 1 || digits.length() > 64 || digits.charAt(0) > '9') {
            return plain;
        }
        return number.matcher(digits).matches()
                ? Double.parseDouble(NOT_NUMERAL
                        .matcher(digits.replace(grouping, ' ').replace(mark, '.'))
                        .replaceAll(""))
                : Double.NaN;
    }

    private static int startOfLetters(String cell) {
        int start = cell.length();
        while (start > 0 && Character.isLetter(cell.charAt(start - 1))) {
            start--;
        }
        return start;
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
