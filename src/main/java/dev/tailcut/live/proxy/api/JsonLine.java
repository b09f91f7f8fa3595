package dev.tailcut.live.proxy.api;

import io.netty.util.concurrent.FastThreadLocal;
import java.time.Instant;
import org.apache.commons.text.StringEscapeUtils;
import org.jspecify.annotations.Nullable;

/** Builds one line of the access log, in ASCII. It runs on the event loops, so each thread reuses its own. */
final class JsonLine {
    /** Longer texts are cut, which keeps ordinary URLs whole and keeps a line far smaller than a head can be. */
    private static final int MAX_TEXT_CHARS = 1_024;

    private static final int MICROS_A_SECOND = 1_000_000;

    private static final FastThreadLocal<JsonLine> OWN = new FastThreadLocal<>() {
        @Override
        protected JsonLine initialValue() {
            return new JsonLine();
        }
    };

    private final StringBuilder line = new StringBuilder();
    private long millis = -1;
    private String time = "";

    private JsonLine() {}

    /** Begins a line with its time. It is valid until the thread's next call. */
    static JsonLine at(long millis) {
        JsonLine own = OWN.get();
        if (millis != own.millis) {
            own.millis = millis;
            own.time = Instant.ofEpochMilli(millis).toString();
        }
        own.line.setLength(0);
        own.line.append("{\"time\":\"").append(own.time).append('"');
        return own;
    }

    JsonLine text(String name, @Nullable Object value) {
        if (value == null) {
            field(name).append("null");
            return this;
        }
        String whole = value.toString();
        String text = whole.substring(0, Math.min(whole.length(), MAX_TEXT_CHARS));
        // Java's escapes are all valid JSON, and unlike the JSON escaper they leave slashes alone.
        field(name)
                .append('"')
                .append(isPlain(text) ? text : StringEscapeUtils.escapeJava(text))
                .append('"');
        return this;
    }

    JsonLine number(String name, @Nullable Number value) {
        field(name).append(value);
        return this;
    }

    /** Adds a time that is not negative, with six decimals. */
    JsonLine seconds(String name, long micros) {
        int point = field(name).append(micros / MICROS_A_SECOND).length();
        // The leading 1 keeps the fraction's zeros, and the point then takes its place.
        line.append(MICROS_A_SECOND + micros % MICROS_A_SECOND).setCharAt(point, '.');
        return this;
    }

    StringBuilder end() {
        return line.append("}\n");
    }

    private StringBuilder field(String name) {
        return line.append(",\"").append(name).append("\":");
    }

    /** Nearly every text is, and escaping one costs as much as the rest of its request. */
    private static boolean isPlain(String text) {
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c < ' ' || c > '~' || c == '"' || c == '\\') {
                return false;
            }
        }
        return true;
    }
}
