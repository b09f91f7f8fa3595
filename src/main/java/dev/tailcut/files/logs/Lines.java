package dev.tailcut.files.logs;

import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads a log's records, skipping blank ones. A record is a line, or, in JSON that is an array or is indented, one
 * object. The line of a container's output is taken out of the JSON that Docker wraps it in.
 */
final class Lines {
    /** A longer record is cut here, which bounds the memory. Its first fields may still be read. */
    private static final int MAX_CHARS = 1 << 20;

    /** Enough to be worth handing to another thread, and little enough to stay in the processor's cache. */
    private static final int BATCH_CHARS = 1 << 17;

    private static final Pattern OBJECTS = Pattern.compile("\\s*(\\[\\s*\\{\\s*\"|\\{\\h*\\R)");
    private static final String DOCKER = "{\"log\":\"";

    private final Reader text;
    private final boolean objects;
    private final JsonSyntax json = new JsonSyntax();
    private final char[] buffer = new char[1 << 16];
    private int position;
    private int limit;

    // Where the scan is within a JSON object.
    private int depth;
    private boolean inString;
    private boolean escaped;

    Lines(Reader text, String opening) {
        this.text = text;
        objects = OBJECTS.matcher(opening).lookingAt();
    }

    static List<String> of(String opening) throws IOException {
        var source = new Lines(new StringReader(opening), opening);
        var lines = new ArrayList<String>();
        for (String line = source.next(); line != null; line = source.next()) {
            lines.add(line);
        }
        return lines;
    }

    /** Returns the next records, which are none at the end. */
    List<String> nextBatch() throws IOException {
        var batch = new ArrayList<String>();
        for (int chars = 0; chars < BATCH_CHARS; ) {
            String line = next();
            if (line == null) {
                break;
            }
            batch.add(line);
            chars += line.length();
        }
        return batch;
    }

    private @Nullable String next() throws IOException {
        for (String line = nextOrBlank(); line != null; line = nextOrBlank()) {
            if (line.startsWith(DOCKER)) {
                line = json.split(line, "log"::equals).getOrDefault("log", line).stripTrailing();
            }
            if (!line.isBlank() && (!objects || line.indexOf('{') >= 0)) {
                return line;
            }
        }
        return null;
    }

    private @Nullable String nextOrBlank() throws IOException {
        String begun = null;
        while (position < limit || fill()) {
            int start = position;
            int end = objects ? endOfObject() : endOfLine();
            position = Math.min(limit, end + 1);
            int length = (objects ? position : end) - start;
            if (begun == null) {
                begun = new String(buffer, start, length);
            } else if (begun.length() < MAX_CHARS) {
                begun += new String(buffer, start, length);
            }
            if (end < limit) {
                break;
            }
        }
        return begun;
    }

    private int endOfLine() {
        int end = position;
        while (end < limit && (buffer[end] > '\r' || (buffer[end] != '\n' && buffer[end] != '\r'))) {
            end++;
        }
        return end;
    }

    private int endOfObject() {
        for (int end = position; end < limit; end++) {
            char c = buffer[end];
            if (inString) {
                inString = escaped || c != '"';
                escaped = !escaped && c == '\\';
            } else if (c == '"') {
                inString = true;
            } else if (c == '{') {
                depth++;
            } else if (c == '}' && --depth == 0) {
                return end;
            }
        }
        return limit;
    }

    private boolean fill() throws IOException {
        position = 0;
        limit = Math.max(0, text.read(buffer));
        return limit > 0;
    }
}
