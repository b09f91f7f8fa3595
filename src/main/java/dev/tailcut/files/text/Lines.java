package dev.tailcut.files.text;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads a file's lines that are not blank, and can look ahead. In JSON that is indented or is an array, each object
 * counts as one line.
 */
public final class Lines {
    /**
     * A longer line keeps only its two ends, and is then still at least this long. That bounds the memory, and leaves
     * the fields on both sides of a huge one, such as the body in a load test's result.
     */
    public static final int MAX_CHARS = 1 << 20;

    /** A format is judged by one batch. Before a cache, it takes this many lines to show what a miss looks like. */
    private static final int BATCH_LINES = 1_000;

    private static final Pattern OBJECTS = Pattern.compile("\\s*(\\[\\s*\\{\\s*\"|\\{\\h*\\R)");
    private static final Pattern INDENTED_LINE = Pattern.compile("\\h*(\"[^\"]+\"\\h*:.*|[]{}],?)");

    /** A line, and its number from 1. */
    public record Line(long number, String text) {}

    /** Makes a row of a line and of those that it goes on in, which come after {@code skipped} more of the lines. */
    public interface Joiner {
        /** The row has the number of its last line. */
        Line join(Line first, Lines lines, int skipped);
    }

    private final InputFile file;
    private final UnaryOperator<String> unwrap;
    private final @Nullable ObjectEnds objects;
    private final List<Line> ahead = new ArrayList<>();
    private final char[] buffer = new char[1 << 16];
    private String chunk = "";
    private int position;
    private long number;
    private boolean endedInReturn;

    /** {@code unwrap} takes a line out of whatever a collector of logs has put around it. */
    public Lines(InputFile file, UnaryOperator<String> unwrap) {
        this.file = file;
        this.unwrap = unwrap;
        // The tail of an indented file begins within an object.
        long fitting =
                file.opening().lines().filter(INDENTED_LINE.asMatchPredicate()).count();
        boolean indented = 2 * fitting > file.opening().lines().count();
        objects = indented || OBJECTS.matcher(file.opening()).lookingAt() ? new ObjectEnds() : null;
    }

    /** Returns the next batch of rows, without consuming it. */
    public List<Line> peekBatch(Joiner joiner) {
        var rows = new ArrayList<Line>();
        long chars = 0;
        for (int i = 0; i < BATCH_LINES && chars < 4 * MAX_CHARS && peek(i) != null; i++) {
            if (rows.isEmpty() || ahead.get(i).number > rows.get(rows.size() - 1).number) {
                rows.add(joiner.join(ahead.get(i), this, i + 1));
            }
            chars += ahead.get(i).text.length();
        }
        return rows;
    }

    /** Returns the next batch of rows, which is empty at the end. */
    public List<Line> nextBatch(Joiner joiner) {
        List<Line> rows = peekBatch(joiner);
        ahead.removeIf(line -> line.number <= rows.get(rows.size() - 1).number);
        return rows;
    }

    /** Returns the line that comes after this many more, without consuming any, or null past the end. */
    public @Nullable Line peek(int skipped) {
        while (ahead.size() <= skipped) {
            Line line = read();
            if (line == null) {
                return null;
            }
            ahead.add(line);
        }
        return ahead.get(skipped);
    }

    private @Nullable Line read() {
        for (String raw = readRaw(); raw != null; raw = readRaw()) {
            String text = unwrap.apply(raw);
            if (objects == null ? !text.isBlank() : text.indexOf('{') >= 0) {
                return new Line(number, text);
            }
        }
        return null;
    }

    private @Nullable String readRaw() {
        String text = null;
        while (position < chunk.length() || fill()) {
            int start = position;
            int end = objects == null ? chunk.indexOf('\n', start) : objects.find(chunk, start);
            position = end < 0 ? chunk.length() : objects == null ? end + 1 : end;
            String part = chunk.substring(start, end < 0 ? position : end);
            text = text == null ? part : ends(text + part);
            if (end >= 0) {
                break;
            }
        }
        number++;
        return text;
    }

    private static String ends(String text) {
        return text.length() <= MAX_CHARS
                ? text
                : text.substring(0, MAX_CHARS / 2) + text.substring(text.length() - MAX_CHARS / 2);
    }

    /** Reads the next chunk, in which every line ends with a line feed alone. */
    private boolean fill() {
        try {
            String read = new String(buffer, 0, Math.max(0, file.text().read(buffer)));
            chunk = read.indexOf('\r') < 0 ? read : read.replace("\r\n", "\n").replace('\r', '\n');
            position = endedInReturn && read.startsWith("\n") ? 1 : 0;
            endedInReturn = read.endsWith("\r");
            return !read.isEmpty();
        } catch (IOException e) {
            throw file.error(TextInput.describe(e));
        }
    }
}
