package dev.tailcut.live.proxy.api;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.core.dispatch.NotCopied;
import dev.tailcut.files.output.RecordFile;
import dev.tailcut.live.proxy.api.Journey.Phase;
import dev.tailcut.live.proxy.http.Heads;
import dev.tailcut.live.proxy.http.Peer;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.util.AsciiString;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A line of JSON for each request. The event loops only add it to a backlog; past that one's bound it is dropped and
 * counted. The backlog is text, since objects that waited for the file would be copied in every pause of the collector.
 */
public final class AccessLog implements AutoCloseable {
    /** What may wait for the file's thread: some 16,000 lines, enough to ride out a short stall of the disk. */
    private static final int MAX_WAITING_CHARS = 8 << 20;

    /** The backlog is kept in pieces of this size, so that neither adding to it nor writing it copies much at once. */
    private static final int PIECE_CHARS = 64 << 10;

    /** The version, the trace's id, the parent's id and the flags. A later version may add more (W3C Trace Context). */
    private static final Pattern TRACEPARENT =
            Pattern.compile("(?!ff)[0-9a-f]{2}-(?!0{32})([0-9a-f]{32})-(?!0{16})[0-9a-f]{16}-[0-9a-f]{2}(-.*)?");

    private static final AsciiString TRACEPARENT_FIELD = AsciiString.cached("traceparent");
    private static final AsciiString REQUEST_ID_FIELD = AsciiString.cached("x-request-id");

    private static final Map<Phase, String> PHASE_FIELDS = Stream.of(Phase.values())
            .collect(Collectors.toMap(phase -> phase, phase -> EnumNames.of(phase) + "_seconds"));

    private final List<String> pieces = new ArrayList<>();
    private final StringBuilder lastPiece = new StringBuilder();
    private final RecordFile file;
    private int waiting;
    private long overflowed;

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
        HttpHeaders fields = request.headers();
        NotCopied notCopied = journey.notCopied();
        JsonLine line = JsonLine.at(System.currentTimeMillis())
                .text("client", peer.text())
                .text("method", read ? request.method().name() : "")
                .text("host", fields.get(HttpHeaderNames.HOST, ""))
                .text("target", read ? request.uri() : "")
                .text("protocol", read ? request.protocolVersion().text() : "")
                .text("pool", pool)
                .text("result", result.name().toLowerCase(Locale.ROOT))
                .text("id", fields.get(Heads.REQUEST_ID, ""))
                .text("kind", kind)
                .number("status", status)
                .number("bytes", bytes)
                .seconds("seconds", journey.phases().totalMicros())
                .text("backend", journey.backend())
                .text("first_backend", journey.firstBackend())
                .number("copies", journey.copies())
                .number("winner", journey.winner() == 0 ? null : journey.winner())
                .text("not_copied", notCopied == null ? null : EnumNames.of(notCopied));
        for (Phase phase : Phase.values()) {
            line.seconds(
                    Objects.requireNonNull(PHASE_FIELDS.get(phase)),
                    journey.phases().micros(phase));
        }
        String requestId = fields.get(REQUEST_ID_FIELD, "");
        line.text("trace_id", traceId(fields)).text("request_id", requestId.isEmpty() ? null : requestId);
        append(line.end());
        file.recordAdded();
    }

    private synchronized void append(StringBuilder line) {
        if (pieces.size() >= MAX_WAITING_CHARS / PIECE_CHARS) {
            overflowed++;
            return;
        }
        waiting++;
        if (lastPiece.append(line).length() >= PIECE_CHARS) {
            endPiece();
        }
    }

    private synchronized RecordFile.Batch take() {
        endPiece();
        var batch = new RecordFile.Batch(List.copyOf(pieces), waiting, overflowed);
        pieces.clear();
        waiting = 0;
        overflowed = 0;
        return batch;
    }

    private void endPiece() {
        pieces.add(lastPiece.toString());
        lastPiece.setLength(0);
    }

    private static @Nullable String traceId(HttpHeaders fields) {
        String given = fields.get(TRACEPARENT_FIELD);
        Matcher trace = given == null ? null : TRACEPARENT.matcher(given);
        return trace != null && trace.matches() ? trace.group(1) : null;
    }
}
