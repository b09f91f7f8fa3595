package dev.tailcut.trace;

import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The two ways to write a number. Each allows the other's mark, a space or an apostrophe between thousands. */
public enum DecimalMark {
    POINT('.', ','),
    COMMA(',', '.');

    private static final Pattern UNIT = Pattern.compile("\\h*(\\p{L}+)$");

    private final char mark;
    private final Pattern number;

    DecimalMark(char mark, char grouping) {
        this.mark = mark;
        String whole = "(?:\\d+|[1-9]\\d{0,2}(?:[" + grouping + "\\h'’]\\d{3})+)";
        number = Pattern.compile("[-+]?(?:" + whole + "(?:[" + mark + "]\\d+)?|[" + mark + "]\\d+)(?:[eE][-+]?\\d+)?");
    }

    /** Whether the cell is a number written either way. */
    static boolean isNumber(String cell) {
        return !Double.isNaN(POINT.parse(cell)) || !Double.isNaN(COMMA.parse(cell));
    }

    /** The unit that follows the number in a cell such as {@code 12 ms}. */
    static Optional<Unit> unitIn(String cell) {
        if (cell.isEmpty() || !Character.isLetter(cell.charAt(cell.length() - 1))) {
            return Optional.empty();
        }
        Matcher suffix = UNIT.matcher(cell);
        return suffix.find() ? Unit.parse(suffix.group(1)) : Optional.empty();
    }

    /** The number in a cell, without any unit, or NaN. */
    double parse(String cell) {
        if (cell.length() > 64) {
            return Double.NaN;
        }
        if (isPlain(cell)) {
            return Double.parseDouble(cell.replace(mark, '.'));
        }
        String digits = unitIn(cell).isPresent() ? UNIT.matcher(cell).replaceFirst("") : cell;
        if (!number.matcher(digits).matches()) {
            return Double.NaN;
        }
        return Double.parseDouble(
                digits.replaceAll("[^-+\\deE" + mark + "]", "").replace(mark, '.'));
    }

    /** Nearly every cell is digits with at most one mark, and ten million of them should not each meet a regex. */
    private boolean isPlain(String cell) {
        int marks = 0;
        for (int i = 0; i < cell.length(); i++) {
            char c = cell.charAt(i);
            if (c == mark) {
                marks++;
            } else if (c < '0' || c > '9') {
                return false;
            }
        }
        // A mark at the end is a separator that was missed, and taking it for decimals could turn 28.677, into 28677.
        return marks <= 1 && !cell.isEmpty() && cell.charAt(cell.length() - 1) != mark;
    }
}
