package dev.tailcut.live.proxy.api;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.core.dispatch.NotCopied;
import dev.tailcut.files.output.RecordFile;
import dev.tailcut.live.proxy.api.Journey.Phase;
import dev.tailcut.live.proxy.http.Heads;
import dev.tailcut.live.proxy.http.Peer;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.util.AsciiString;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.text.StringEscapeUtils;
import org.jspecify.annotations.Nullable;

/** A line of JSON for each request. The event loops only queue it; past the queue's bound it is dropped and counted. */
public final class AccessLog implements AutoCloseable {
    /** Entries that may wait for the file's thread: enough to ride out a short stall of the disk, in bounded memory. */
    private static final int MAX_QUEUED = 16_384;

    /**
     * Longer texts are cut, which keeps ordinary URLs whole and stops a client from making an entry as large as a head.
     */
    private static final int MAX_FIELD_CHARS = 1_024;

    /** The version, the trace's id, the parent's id and the flags. A later version may add more (W3C Trace Context). */
    private static final Pattern TRACEPARENT =
            Pattern.compile("(?!ff)[0-9a-f]{2}-(?!0{32})([0-9a-f]{32})-(?!0{16})[0-9a-f]{16}-[0-9a-f]{2}(-.*)?");

    private static final AsciiString TRACEPARENT_FIELD = AsciiString.cached("traceparent");
    private static final AsciiString REQUEST_ID_FIELD = AsciiString.cached("x-request-id");

    private static final List<String> TEXTS =
            List.of("client", "method", "host", "target", "protocol", "pool", "result", "id", "kind");

    private record Entry(
            long millis,
            List<String> texts,
            int status,
            long bytes,
            Journey journey,
            String traceparent,
            String requestId) {}

    private final BlockingQueue<Entry> queue = new ArrayBlockingQueue<>(MAX_QUEUED);
    private final AtomicLong overflowed = new AtomicLong();
    private final RecordFile file;

    public AccessLog(Path path, long maxBytes) throws IOException {
        file = new RecordFile(path, maxBytes, "", this::take);
    }

    public RecordFile file() {
        return file;
    }

    @Override
    public void close() {
        file.close();
    }

    public void add(
            HttpRequest request,
            Peer peer,
            String pool,
            String kind,
            int status,
            long bytes,
            Journey journey,
            Result result) {
        boolean read = request.decoderResult().isSuccess();
        List<String> texts = List.of(
                peer.text(),
                read ? cut(request.method().name()) : "",
                cut(request.headers().get(HttpHeaderNames.HOST, "")),
                read ? cut(request.uri()) : "",
                read ? cut(request.protocolVersion().text()) : "",
                pool,
                result.name().toLowerCase(Locale.ROOT),
                cut(request.headers().get(Heads.REQUEST_ID, "")),
                kind);
        String traceparent = cut(request.headers().get(TRACEPARENT_FIELD, ""));
        String requestId = cut(request.headers().get(REQUEST_ID_FIELD, ""));
        if (!queue.offer(
                new Entry(System.currentTimeMillis(), texts, status, bytes, journey, traceparent, requestId))) {
            overflowed.incrementAndGet();
        }
        file.recordAdded();
    }

    private RecordFile.Batch take() {
        var entries = new ArrayList<Entry>();
        queue.drainTo(entries);
        var lines = new StringBuilder();
        entries.forEach(entry -> write(entry, lines));
        return new RecordFile.Batch(lines.toString(), entries.size(), overflowed.getAndSet(0));
    }

    private static void write(Entry entry, StringBuilder line) {
        Journey journey = entry.journey();
        line.append("{\"time\":\"").append(Instant.ofEpochMilli(entry.millis())).append('"');
        for (int i = 0; i < TEXTS.size(); i++) {
            text(line, TEXTS.get(i), entry.texts().get(i));
        }
        number(line, "status", entry.status());
        number(line, "bytes", entry.bytes());
        seconds(line, "seconds", journey.phases().totalMicros());
        text(line, "backend", journey.backend());
        text(line, "first_backend", journey.firstBackend());
        number(line, "copies", journey.copies());
        number(line, "winner", journey.winner() == 0 ? null : journey.winner());
        NotCopied notCopied = journey.notCopied();
        text(line, "not_copied", notCopied == null ? null : EnumNames.of(notCopied));
        for (Phase phase : Phase.values()) {
            seconds(line, EnumNames.of(phase) + "_seconds", journey.phases().micros(phase));
        }
        Matcher trace = TRACEPARENT.matcher(entry.traceparent());
        text(line, "trace_id", trace.matches() ? trace.group(1) : null);
        text(line, "request_id", entry.requestId().isEmpty() ? null : entry.requestId());
        line.append("}\n");
    }

    private static void text(StringBuilder line, String name, @Nullable Object value) {
        // Java's escapes are all valid JSON, and unlike the JSON escaper they leave slashes alone.
        field(line, name).append(value == null ? "null" : '"' + StringEscapeUtils.escapeJava(value.toString()) + '"');
    }

    private static void number(StringBuilder line, String name, @Nullable Number value) {
        field(line, name).append(value);
    }

    private static void seconds(StringBuilder line, String name, long micros) {
        field(line, name).append(BigDecimal.valueOf(micros, 6).toPlainString());
    }

    private static StringBuilder field(StringBuilder line, String name) {
        return line.append(",\"").append(name).append("\":");
    }

    private static String cut(String text) {
        return text.length() <= MAX_FIELD_CHARS ? text : text.substring(0, MAX_FIELD_CHARS);
    }
}
