package dev.tailcut.live.proxy.http;

import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpResponse;
import java.util.Locale;

/** Watches a body for the first thing in it that a client can use. A comment or a keep-alive is not that. */
public final class FirstEvent {
    private enum Unit {
        /** A server-sent event that has data, up to the blank line that ends it. */
        EVENT,
        /** A line of JSON. */
        LINE,
        /** Any byte but white space, where the body's own divisions are not known. */
        BYTE
    }

    /** More than the start of any line that matters here. */
    private static final int KEPT_CHARACTERS = 32;

    private static final NameSet EVENT_TYPES = NameSet.of("*event-stream");
    private static final NameSet LINE_TYPES = NameSet.of("*ndjson *jsonl *jsonlines *json-seq *stream+json");
    private static final NameSet KEEP_ALIVES = NameSet.of("ping keep-alive heartbeat");

    private final Unit unit;

    /** The start of the present line, without white space. */
    private final StringBuilder line = new StringBuilder();

    private boolean afterReturn;
    private boolean hasData;
    private boolean keepsAlive;
    private boolean seen;

    public FirstEvent(HttpResponse head) {
        String type = head.headers().get(HttpHeaderNames.CONTENT_TYPE, "").split(";", 2)[0];
        // Amazon's binary "eventstream" differs from the text one only in punctuation, which a NameSet ignores.
        boolean events =
                EVENT_TYPES.contains(type) && type.toLowerCase(Locale.ROOT).startsWith("text/");
        boolean plain =
                head.headers().get(HttpHeaderNames.CONTENT_ENCODING, "identity").equalsIgnoreCase("identity");
        unit = plain && events ? Unit.EVENT : plain && LINE_TYPES.contains(type) ? Unit.LINE : Unit.BYTE;
    }

    public boolean isSeen() {
        return seen;
    }

    /** Reads the next part of the body, and leaves its indexes as they are. */
    public void add(ByteBuf part) {
        if (!seen) {
            part.forEachByte(this::isStillAwaited);
        }
    }

    private boolean isStillAwaited(byte next) {
        if (next == '\r' || (next == '\n' && !afterReturn)) {
            endLine();
            line.setLength(0);
        } else if (unit == Unit.BYTE) {
            seen = !Character.isWhitespace(next);
        } else if (next > ' ' && line.length() < KEPT_CHARACTERS) {
            line.append((char) next);
        } else if (next < 0 && line.length() > 0 && line.length() < KEPT_CHARACTERS) {
            // Bytes beyond ASCII count as content, except for a byte order mark at the start of a line.
            line.append('?');
        }
        afterReturn = next == '\r';
        return !seen;
    }

    private void endLine() {
        String text = line.toString();
        if (unit == Unit.LINE) {
            seen = !text.isEmpty() && !text.startsWith(":");
        } else if (text.isEmpty()) {
            seen = hasData && !keepsAlive;
            hasData = false;
            keepsAlive = false;
        } else if (text.startsWith("data:")) {
            String data = text.substring("data:".length());
            hasData |= !data.isEmpty() && !(data.matches("[\\w-]+") && KEEP_ALIVES.contains(data));
        } else if (text.startsWith("event:")) {
            keepsAlive = KEEP_ALIVES.contains(text.substring("event:".length()));
        }
    }
}
