package dev.tailcut.live.proxy.api;

import dev.tailcut.files.output.RecordFile;
import dev.tailcut.live.proxy.http.Heads;
import dev.tailcut.live.proxy.http.Peer;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpRequest;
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
import org.apache.commons.text.StringEscapeUtils;

/** A line of JSON for each request. The event loops only queue it; past the queue's bound it is dropped and counted. */
public final class AccessLog implements AutoCloseable {
    /** Entries that may wait for the file's thread: enough to ride out a short stall of the disk, in bounded memory. */
    private static final int MAX_QUEUED = 16_384;

    /**
     * Longer texts are cut, which keeps ordinary URLs whole and stops a client from making an entry as large as a head.
     */
    private static final int MAX_FIELD_CHARS = 1_024;

    private record Entry(long millis, List<String> texts, int status, long bytes, long nanos) {}

    private static final List<String> TEXTS =
            List.of("client", "method", "host", "target", "protocol", "pool", "result", "id", "kind");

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
            long nanos,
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
        if (!queue.offer(new Entry(System.currentTimeMillis(), texts, status, bytes, nanos))) {
            overflowed.incrementAndGet();
        }
        file.recordAdded();
    }

    private RecordFile.Batch take() {
        var entries = new ArrayList<Entry>();
        queue.drainTo(entries);
        // Java's escapes are all valid JSON, and unlike the JSON escaper they leave slashes alone.
        var lines = new StringBuilder();
        for (Entry entry : entries) {
            lines.append("{\"time\":\"").append(Instant.ofEpochMilli(entry.millis()));
            for (int i = 0; i < TEXTS.size(); i++) {
                lines.append("\",\"")
                        .append(TEXTS.get(i))
                        .append("\":\"")
                        .append(StringEscapeUtils.escapeJava(entry.texts().get(i)));
            }
            lines.append("\",\"status\":")
                    .append(entry.status())
                    .append(",\"bytes\":")
                    .append(entry.bytes());
            lines.append(",\"seconds\":")
                    .append(BigDecimal.valueOf(entry.nanos() / 1_000, 6).toPlainString())
                    .append("}\n");
        }
        return new RecordFile.Batch(lines.toString(), entries.size(), overflowed.getAndSet(0));
    }

    private static String cut(String text) {
        return text.length() <= MAX_FIELD_CHARS ? text : text.substring(0, MAX_FIELD_CHARS);
    }
}
